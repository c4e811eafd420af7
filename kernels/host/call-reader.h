// Turns JavaScript's arguments into a Call. It checks their types; the kernel checks the rest.
#pragma once

#include "call.h"
#include "node-api.h"

namespace {

// The inputs, the outputs and the control.
constexpr size_t MAX_ARRAYS = 2 * MAX_ARGUMENTS + 1;

// Zero for a type that no kernel takes.
inline size_t elementBytes(napi_typedarray_type type) {
  switch (type) {
    case napi_uint8_array:
      return sizeof(uint8_t);
    case napi_uint16_array:
      return sizeof(uint16_t);
    case napi_int32_array:
    case napi_uint32_array:
    case napi_float32_array:
      return sizeof(uint32_t);
    case napi_float64_array:
      return sizeof(double);
    default:
      return 0;
  }
}

class CallReader {
 public:
  Call call;
  // Every typed array that the call points into.
  napi_value arrays[MAX_ARRAYS];
  size_t arrayCount = 0;

  explicit CallReader(napi_env env) : env(env) {}

  // False, with a TypeError thrown, if the arguments are malformed.
  bool read(napi_callback_info info) {
    if (readArguments(info)) return true;
    napi_throw_type_error(env, nullptr, "malformed kernel call");
    return false;
  }

 private:
  // The places of the arguments of `run` and `runSync`.
  enum Argument { PATH, KERNEL, INPUTS, OUTPUTS, SCALARS, CONTROL, THREADS, ARGUMENT_COUNT };

  napi_env env;

  bool readArguments(napi_callback_info info) {
    napi_value given[ARGUMENT_COUNT];
    size_t count = ARGUMENT_COUNT;
    if (napi_get_cb_info(env, info, &count, given, nullptr, nullptr) != napi_ok) return false;
    if (count != ARGUMENT_COUNT) return false;

    Job& job = call.job;
    if (!readPath(given[PATH])) return false;
    if (!readName(given[KERNEL], job.kernel)) return false;
    if (!readList(given[INPUTS], job.inputs, job.inputCount)) return false;
    if (!readList(given[OUTPUTS], job.outputs, job.outputCount)) return false;
    if (!readList(given[SCALARS], job.scalars, job.scalarCount)) return false;
    if (!readControl(given[CONTROL])) return false;
    return napi_get_value_uint32(env, given[THREADS], &call.threads) == napi_ok;
  }

  // A longer name is cut short, and so matches nothing.
  bool readName(napi_value value, char (&name)[KERNEL_NAME_BYTES]) {
    return napi_get_value_string_utf8(env, value, name, sizeof name, nullptr) == napi_ok;
  }

  bool readPath(napi_value value) {
    char name[KERNEL_NAME_BYTES];
    if (!readName(value, name)) return false;
    call.path = pathNamed(name);
    return call.path != nullptr;
  }

  bool readControl(napi_value value) {
    Buffer buffer;
    if (!readElement(value, buffer)) return false;
    call.job.control = static_cast<Control*>(buffer.data);
    return buffer.bytes == sizeof(Control) && uintptr_t(buffer.data) % alignof(Control) == 0;
  }

  template <class Element>
  bool readList(napi_value list, Element (&elements)[MAX_ARGUMENTS], uint32_t& count) {
    if (napi_get_array_length(env, list, &count) != napi_ok) return false;
    if (count > MAX_ARGUMENTS) return false;
    for (uint32_t at = 0; at < count; at++) {
      napi_value element;
      if (napi_get_element(env, list, at, &element) != napi_ok) return false;
      if (!readElement(element, elements[at])) return false;
    }
    return true;
  }

  bool readElement(napi_value value, double& scalar) {
    return napi_get_value_double(env, value, &scalar) == napi_ok;
  }

  bool readElement(napi_value value, Buffer& buffer) {
    // Node leaves this as it is for a type that it has no name for.
    napi_typedarray_type type = napi_int8_array;
    size_t length;
    void* data;
    napi_status status =
        napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr);
    if (status != napi_ok || elementBytes(type) == 0) return false;
    buffer = {data, length * elementBytes(type)};
    arrays[arrayCount++] = value;
    return true;
  }
};

}  // namespace
