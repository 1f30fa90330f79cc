/* Named values and warnings. Ranks: 1 */
#include "core/report.h"
#include "support/harness.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static btexp_report *sample_report(void) {
    btexp_report *report;
    assert_ok(btexp_report_create(&report));
    assert_ok(btexp_report_set_integer(report, "blocks", 4000000000));
    assert_ok(btexp_report_set_real(report, "time", 0.25));
    assert_ok(btexp_report_set_text(report, "method", "auto"));
    bt_report_warn(report, "%d%% is lost", 5);
    return report;
}

TEST(values_are_read_by_name_and_kind) {
    btexp_report *report = sample_report();
    assert_int_equal(btexp_report_integer(report, "blocks"), 4000000000);
    assert_true(btexp_report_real(report, "blocks") == 4e9);
    assert_string_equal(btexp_report_text(report, "method"), "auto");
    assert_int_equal(btexp_report_kind(report, "time"), BTEXP_VALUE_REAL);
    assert_int_equal(btexp_report_kind(report, "tim"), BTEXP_VALUE_ABSENT);
    assert_int_equal(btexp_report_integer(report, "time"), 0);
    assert_true(isnan(btexp_report_real(report, "method")));
    assert_null(btexp_report_text(report, "blocks"));
    assert_null(btexp_report_name(report, 3));
    assert_null(btexp_report_warning(report, -1));
    btexp_report_destroy(report);
}

TEST(merging_replaces_values_in_place_and_repeats_no_warning) {
    btexp_report *report = sample_report(), *later = sample_report();
    assert_ok(btexp_report_set_text(later, "time", "inf"));
    assert_ok(btexp_report_set_integer(later, "ranks", 3));
    bt_report_warn(later, "another");
    assert_ok(btexp_report_merge(report, later));
    assert_int_equal(btexp_report_count(report), 4);
    assert_string_equal(btexp_report_name(report, 1), "time");
    assert_string_equal(btexp_report_text(report, "time"), "inf");
    assert_int_equal(btexp_report_warning_count(report), 2);
    assert_string_equal(btexp_report_warning(report, 0), "5% is lost");
    btexp_report_destroy(report);
    btexp_report_destroy(later);
}

TEST(what_does_not_fit_is_refused_and_harms_nothing) {
    btexp_report *report = sample_report();
    char text[BT_REPORT_TEXT_SIZE + 1] = {0};
    memset(text, 'x', BT_REPORT_TEXT_SIZE);
    assert_refused(btexp_report_set_text(report, "method", text), BTEXP_ERROR_ARGUMENT, "too long");
    assert_refused(btexp_report_set_real(report, text, 1), BTEXP_ERROR_ARGUMENT, "no room");
    for (int i = btexp_report_count(report); i < BT_REPORT_VALUES; i++) {
        snprintf(text, sizeof text, "value_%d", i);
        assert_ok(btexp_report_set_integer(report, text, i));
        bt_report_warn(report, "warning %d", i);
    }
    assert_refused(btexp_report_set_real(report, "extra", 1), BTEXP_ERROR_ARGUMENT, "'extra'");
    assert_ok(btexp_report_set_real(report, "time", 2));
    assert_string_equal(btexp_report_text(report, "method"), "auto");
    assert_int_equal(btexp_report_warning_count(report), BT_REPORT_WARNINGS);
    btexp_report_destroy(report);
}

RUN_TESTS(cmocka_unit_test(values_are_read_by_name_and_kind),
          cmocka_unit_test(merging_replaces_values_in_place_and_repeats_no_warning),
          cmocka_unit_test(what_does_not_fit_is_refused_and_harms_nothing))
