// Node's C interface, whose functions come from the program that loads the addon.
#pragma once

#define NAPI_VERSION 8
#define BUILDING_NODE_EXTENSION
#include <node_api.h>

#include "system.h"

#ifdef _WIN32

// A Windows library names the file that each of its imports comes from, but the program need not
// be called node.exe. So the addon holds the pointers that the loader would fill in, and fills them
// itself. A function that is missing from this list fails the link.
#define EACH_NODE_FUNCTION(APPLY)         \
  APPLY(napi_create_array)                \
  APPLY(napi_create_async_work)           \
  APPLY(napi_create_external_arraybuffer) \
  APPLY(napi_create_function)             \
  APPLY(napi_create_promise)              \
  APPLY(napi_create_reference)            \
  APPLY(napi_create_string_utf8)          \
  APPLY(napi_delete_async_work)           \
  APPLY(napi_delete_reference)            \
  APPLY(napi_detach_arraybuffer)          \
  APPLY(napi_get_array_length)            \
  APPLY(napi_get_cb_info)                 \
  APPLY(napi_get_element)                 \
  APPLY(napi_get_typedarray_info)         \
  APPLY(napi_get_undefined)               \
  APPLY(napi_get_value_double)            \
  APPLY(napi_get_value_int64)             \
  APPLY(napi_get_value_string_utf8)       \
  APPLY(napi_get_value_uint32)            \
  APPLY(napi_queue_async_work)            \
  APPLY(napi_resolve_deferred)            \
  APPLY(napi_set_element)                 \
  APPLY(napi_set_named_property)          \
  APPLY(napi_throw_error)                 \
  APPLY(napi_throw_type_error)

#define DEFINE_IMPORT(name) FARPROC __imp_##name;
extern "C" {
EACH_NODE_FUNCTION(DEFINE_IMPORT)
}

// False if the running program lacks one of the functions.
inline bool findNodeFunctions() {
  HMODULE program = GetModuleHandleW(nullptr);
#define FIND_IMPORT(name)                        \
  __imp_##name = GetProcAddress(program, #name); \
  if (!__imp_##name) return false;
  EACH_NODE_FUNCTION(FIND_IMPORT)
  return true;
}

#else

// The system's loader has found them.
inline bool findNodeFunctions() { return true; }

#endif
