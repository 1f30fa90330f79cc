#include "io/workbook/xml.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

/* expat reads an unfinished tag again with every piece, so a long one would take quadratic time. */
enum { DEEPEST_ELEMENT = 64, LONGEST_TAG = 1 << 22 };

struct bt_xml {
    XML_Parser parser;
    bt_xml_handlers handlers;
    btexp_status status;
    const char *part;
    int depth, since_tag;
    size_t length;
    char text[BT_LONGEST_XML_TEXT];
};

static const char *local(const char *name) {
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

static void settle(bt_xml *xml, btexp_status status) {
    xml->length = 0, xml->since_tag = 0;
    xml->status = status;
    if (status != BTEXP_OK)
        XML_StopParser(xml->parser, XML_FALSE);
}

static void on_start(void *data, const char *name, const char **attributes) {
    bt_xml *xml = data;
    if (xml->status != BTEXP_OK)
        return;
    settle(xml, ++xml->depth > DEEPEST_ELEMENT
                    ? BT_BAD_INPUT("%s is nested past the limit of %d", xml->part, DEEPEST_ELEMENT)
                    : xml->handlers.start(xml->handlers.state, local(name), attributes));
}

static void on_end(void *data, const char *name) {
    bt_xml *xml = data;
    xml->depth--;
    xml->text[xml->length] = '\0';
    if (xml->status == BTEXP_OK)
        settle(xml, xml->handlers.end
                        ? xml->handlers.end(xml->handlers.state, local(name), xml->text)
                        : BTEXP_OK);
}

static void on_text(void *data, const char *text, int length) {
    bt_xml *xml = data;
    size_t room = sizeof xml->text - 1 - xml->length;
    size_t kept = (size_t)length < room ? (size_t)length : room;
    memcpy(xml->text + xml->length, text, kept);
    xml->length += kept;
}

/* No workbook has one, and its entities could expand without bound. */
static void on_doctype(void *data, const char *name, const char *system, const char *public,
                       int has_subset) {
    (void)name, (void)system, (void)public, (void)has_subset;
    bt_xml *xml = data;
    settle(xml, BT_BAD_INPUT("it is damaged: %s has a DOCTYPE", xml->part));
}

static btexp_status parse(bt_xml *xml, const char *bytes, int count, bool last) {
    if (XML_Parse(xml->parser, bytes, count, last) == XML_STATUS_OK || xml->status != BTEXP_OK)
        return xml->status;
    return BT_BAD_INPUT("it is damaged: %s: %s", xml->part,
                        XML_ErrorString(XML_GetErrorCode(xml->parser)));
}

btexp_status bt_xml_feed(bt_xml *xml, const char *bytes, int count) {
    if ((xml->since_tag += count) > LONGEST_TAG)
        return BT_BAD_INPUT("%s has a tag or a text past the limit of %d MiB", xml->part,
                            LONGEST_TAG >> 20);
    return parse(xml, bytes, count, false);
}

btexp_status bt_xml_parse(bt_package package, const char *part, bt_xml_handlers handlers) {
    bt_xml xml = {.parser = XML_ParserCreate(NULL), .handlers = handlers, .part = part};
    if (!xml.parser)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    XML_SetUserData(xml.parser, &xml);
    XML_SetElementHandler(xml.parser, on_start, on_end);
    XML_SetCharacterDataHandler(xml.parser, on_text);
    XML_SetStartDoctypeDeclHandler(xml.parser, on_doctype);
    btexp_status status = package.feed(package.context, part, &xml);
    if (status == BTEXP_OK)
        status = parse(&xml, "", 0, true);
    XML_ParserFree(xml.parser);
    return status;
}

const char *bt_xml_attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (strcmp(local(*attributes), name) == 0)
            return attributes[1];
    return "";
}

bool bt_xml_flag(const char **attributes, const char *name) {
    const char *value = bt_xml_attribute(attributes, name);
    return strcmp(value, "1") == 0 || strcmp(value, "true") == 0;
}

int64_t bt_xml_index(const char *text, int64_t last) {
    char *end;
    int64_t index = strtoll(text, &end, 10);
    return end > text && !end[strspn(end, " \t\r\n")] && index >= 0 && index <= last ? index : -1;
}
