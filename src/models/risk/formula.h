/* Phase-type laws that are spelled out, as in "erlang:3:1.5". */
#ifndef BT_MODELS_RISK_FORMULA_H
#define BT_MODELS_RISK_FORMULA_H

#include <stdbool.h>

#define BT_LAW_FORMULAS "exp:RATE, erlang:K:RATE or hyperexp:P1:RATE1:P2:RATE2..."

/* True if the text begins with the name of a family and a colon. */
bool bt_is_law_formula(const char *text);

#endif
