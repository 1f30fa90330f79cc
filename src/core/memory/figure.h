/* Numbers that the system states in text, as under /proc and /sys. */
#ifndef BT_CORE_MEMORY_FIGURE_H
#define BT_CORE_MEMORY_FIGURE_H

/* The whole number that follows any blanks; NaN if there is none. */
double bt_leading_number(const char *text);

/* The number after `key` at the start of a line of directory/name; NaN if there is none. */
double bt_system_figure(const char *directory, const char *name, const char *key);

#endif
