#include "io/binary/hdf5_dialect.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TYPE_NAME_SIZE = 64 };

static bool has(hid_t object, const char *attribute) {
    return H5Aexists(object, attribute) > 0;
}

int64_t bt_hdf5_count(hid_t holder) {
    hid_t space = H5Iget_type(holder) == H5I_ATTR ? H5Aget_space(holder) : H5Dget_space(holder);
    int64_t count = space < 0 ? -1 : H5Sget_simple_extent_npoints(space);
    bt_hdf5_close(space);
    return count;
}

double bt_hdf5_number_attribute(hid_t object, const char *name) {
    double value = NAN;
    hid_t attribute = has(object, name) ? H5Aopen(object, name, H5P_DEFAULT) : H5I_INVALID_HID;
    if (attribute >= 0 && bt_hdf5_count(attribute) == 1 &&
        H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) < 0)
        value = NAN;
    bt_hdf5_close(attribute);
    return value;
}

/* Reads the one string of a dataset or an attribute, and closes that. */
static void take_string(hid_t holder, char text[TYPE_NAME_SIZE]) {
    memset(text, 0, TYPE_NAME_SIZE);
    bool attribute = H5Iget_type(holder) == H5I_ATTR;
    hid_t type = attribute ? H5Aget_type(holder) : H5Dget_type(holder);
    bool varying = H5Tis_variable_str(type) > 0;
    char *allocated = NULL;
    void *target = varying ? (void *)&allocated : text;
    if (bt_hdf5_count(holder) == 1 && H5Tget_class(type) == H5T_STRING &&
        H5Tget_size(type) < TYPE_NAME_SIZE) {
        if (attribute)
            H5Aread(holder, type, target);
        else
            H5Dread(holder, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, target);
    }
    if (allocated)
        snprintf(text, TYPE_NAME_SIZE, "%s", allocated);
    H5free_memory(allocated);
    bt_hdf5_close(type);
    bt_hdf5_close(holder);
}

/* Complex numbers are pairs of floats in all three dialects. */
static bt_hdf5_content content_of_dataset(hid_t dataset) {
    hid_t type = H5Dget_type(dataset);
    H5T_class_t class = H5Tget_class(type);
    bool pair = class == H5T_COMPOUND && H5Tget_nmembers(type) == 2 &&
                H5Tget_member_class(type, 0) == H5T_FLOAT;
    bt_hdf5_close(type);
    if (class == H5T_FLOAT || class == H5T_INTEGER || class == H5T_ENUM)
        return bt_hdf5_count(dataset) > 0 ? BT_DENSE : BT_EMPTY;
    return pair ? BT_COMPLEX : BT_OTHER;
}

static bt_hdf5_variable open_octave(hid_t group) {
    char type[TYPE_NAME_SIZE];
    take_string(H5Dopen2(group, "type", H5P_DEFAULT), type);
    bt_hdf5_variable found = {BT_OCTAVE, BT_OTHER, H5Oopen(group, "value", H5P_DEFAULT)};
    if (found.body >= 0 && strcmp(type, "scalar struct") == 0)
        found.content = BT_STRUCT;
    if (found.body < 0 || strstr(type, "string") || strstr(type, "struct"))
        return found;
    if (strstr(type, "complex"))
        found.content = BT_COMPLEX;
    else if (has(found.body, "OCTAVE_EMPTY_MATRIX") || has(group, "OCTAVE_EMPTY_MATRIX"))
        found.content = BT_EMPTY;
    else if (strstr(type, "range"))
        found.content = BT_RANGE;
    else if (strstr(type, "sparse"))
        found.content = BT_SPARSE;
    else
        found.content = strcmp(type, "cell") == 0 ? BT_CELL : content_of_dataset(found.body);
    return found;
}

static bt_hdf5_content content_in_matlab(hid_t object) {
    char class[TYPE_NAME_SIZE];
    take_string(H5Aopen(object, "MATLAB_class", H5P_DEFAULT), class);
    if (has(object, "MATLAB_empty"))
        return BT_EMPTY;
    if (has(object, "MATLAB_sparse")) {
        hid_t data = H5Dopen2(object, "data", H5P_DEFAULT);
        bool complex = data >= 0 && content_of_dataset(data) == BT_COMPLEX;
        bt_hdf5_close(data);
        return complex ? BT_COMPLEX : BT_SPARSE;
    }
    if (strcmp(class, "char") == 0 || has(object, "MATLAB_object_decode"))
        return BT_OTHER;
    if (strcmp(class, "struct") == 0 && H5Iget_type(object) == H5I_GROUP)
        return BT_STRUCT;
    return strcmp(class, "cell") == 0 ? BT_CELL : content_of_dataset(object);
}

bt_hdf5_variable bt_hdf5_open_variable(hid_t object) {
    if (has(object, "OCTAVE_NEW_FORMAT") && H5Iget_type(object) == H5I_GROUP)
        return open_octave(object);
    H5Iinc_ref(object);
    if (has(object, "MATLAB_class"))
        return (bt_hdf5_variable){BT_MATLAB, content_in_matlab(object), object};
    return (bt_hdf5_variable){BT_PLAIN, content_of_dataset(object), object};
}

bool bt_hdf5_is_array(hid_t object) {
    return H5Iget_type(object) == H5I_DATASET || has(object, "MATLAB_class") ||
           has(object, "OCTAVE_NEW_FORMAT");
}
