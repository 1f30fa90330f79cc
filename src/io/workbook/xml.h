/* The XML parts of a workbook, parsed by expat as they are unpacked. */
#ifndef BT_IO_WORKBOOK_XML_H
#define BT_IO_WORKBOOK_XML_H

#include "io/catalog.h"

enum { BT_LONGEST_XML_TEXT = 1024 };

/* Names come without their namespaces. `text` is that since the element's last tag, cut to fit. */
typedef struct {
    void *state;
    btexp_status (*start)(void *state, const char *name, const char **attributes);
    btexp_status (*end)(void *state, const char *name, const char *text); /* optional */
} bt_xml_handlers;

typedef struct bt_xml bt_xml;

/* The parts of a workbook. `feed` hands all of the named one to bt_xml_feed. */
typedef struct {
    void *context;
    btexp_status (*feed)(void *context, const char *part, bt_xml *xml);
} bt_package;

btexp_status bt_xml_parse(bt_package package, const char *part, bt_xml_handlers handlers);
btexp_status bt_xml_feed(bt_xml *xml, const char *bytes, int count);

/* "" if it is absent. */
const char *bt_xml_attribute(const char **attributes, const char *name);
bool bt_xml_flag(const char **attributes, const char *name);

/* -1 unless the text is a whole number from 0 to `last`. */
int64_t bt_xml_index(const char *text, int64_t last);

#endif
