// The Node addon: turns typed arrays into a Job and runs it. src/compute/native.ts is its only
// caller. A function that returns null gives JavaScript `undefined`.
#include "call-reader.h"

#ifdef _WIN32
#include "windows-runtime.h"
#endif

namespace {

// A call on one of Node's pool threads. It keeps the arrays alive, and frees itself when done.
struct BackgroundCall {
  Call call;
  napi_ref held[MAX_ARRAYS];
  size_t heldCount;
  napi_async_work work;
  napi_deferred deferred;

  // False if Node refuses a step, as it does in a worker thread that is being terminated.
  bool start(napi_env env, const CallReader& reader, napi_value& promise) {
    call = reader.call;
    if (!hold(env, reader)) return false;
    napi_value name;
    if (napi_create_string_utf8(env, "undertone", NAPI_AUTO_LENGTH, &name) != napi_ok) return false;
    if (napi_create_async_work(env, nullptr, name, execute, finish, this, &work) != napi_ok) {
      return false;
    }
    if (napi_create_promise(env, &deferred, &promise) != napi_ok) return false;
    return napi_queue_async_work(env, work) == napi_ok;
  }

  void release(napi_env env) {
    for (size_t at = 0; at < heldCount; at++) napi_delete_reference(env, held[at]);
    if (work) napi_delete_async_work(env, work);
    free(this);
  }

 private:
  bool hold(napi_env env, const CallReader& reader) {
    constexpr uint32_t STRONG = 1;
    for (; heldCount < reader.arrayCount; heldCount++) {
      napi_value array = reader.arrays[heldCount];
      if (napi_create_reference(env, array, STRONG, &held[heldCount]) != napi_ok) return false;
    }
    return true;
  }

  static void execute(napi_env, void* self) { static_cast<BackgroundCall*>(self)->call.execute(); }

  // In a worker thread that was terminated meanwhile, nothing is resolved, and nobody waits.
  static void finish(napi_env env, napi_status, void* self) {
    auto* background = static_cast<BackgroundCall*>(self);
    napi_value undefined;
    if (napi_get_undefined(env, &undefined) == napi_ok) {
      napi_resolve_deferred(env, background->deferred, undefined);
    }
    background->release(env);
  }
};

// Starts a kernel. The promise resolves however it ends: the status is in the control array.
napi_value run(napi_env env, napi_callback_info info) {
  CallReader reader(env);
  if (!reader.read(info)) return nullptr;
  auto* background = static_cast<BackgroundCall*>(calloc(1, sizeof(BackgroundCall)));
  napi_value promise;
  if (background && background->start(env, reader, promise)) return promise;
  if (background) background->release(env);
  napi_throw_error(env, nullptr, "the kernel could not be started");
  return nullptr;
}

// Runs a kernel to its end.
napi_value runSync(napi_env env, napi_callback_info info) {
  CallReader reader(env);
  if (reader.read(info)) reader.call.execute();
  return nullptr;
}

// An ArrayBuffer that unmaps these pages once it is collected. Node also does that at once if it
// refuses the size, as Node 20 does above 4 GiB.
napi_value ownedBuffer(napi_env env, void* pages, size_t bytes) {
  auto unmap = [](napi_env, void* data, void* hint) {
    unmapPages(data, reinterpret_cast<size_t>(hint));
  };
  void* sizeAsHint = reinterpret_cast<void*>(bytes);
  napi_value buffer;
  napi_status status =
      napi_create_external_arraybuffer(env, pages, bytes, unmap, sizeAsHint, &buffer);
  return status == napi_ok ? buffer : nullptr;
}

// (bytes) → a zeroed, page-aligned ArrayBuffer, or undefined.
napi_value allocate(napi_env env, napi_callback_info info) {
  napi_value argument;
  size_t count = 1;
  if (napi_get_cb_info(env, info, &count, &argument, nullptr, nullptr) != napi_ok) return nullptr;
  int64_t bytes;
  if (napi_get_value_int64(env, argument, &bytes) != napi_ok || bytes <= 0) return nullptr;
  void* pages = mapPages(size_t(bytes));
  return pages ? ownedBuffer(env, pages, size_t(bytes)) : nullptr;
}

// (ArrayBuffer) → undefined. Empties it, if Node allows that.
napi_value detach(napi_env env, napi_callback_info info) {
  napi_value buffer;
  size_t count = 1;
  if (napi_get_cb_info(env, info, &count, &buffer, nullptr, nullptr) != napi_ok) return nullptr;
  napi_detach_arraybuffer(env, buffer);
  return nullptr;
}

bool exportPaths(napi_env env, napi_value exports) {
  napi_value names;
  if (napi_create_array(env, &names) != napi_ok) return false;
  uint32_t count = 0;
  for (const Path& path : PATHS) {
    if (pathNamed(path.name) != &path) continue;
    napi_value name;
    if (napi_create_string_utf8(env, path.name, NAPI_AUTO_LENGTH, &name) != napi_ok) return false;
    if (napi_set_element(env, names, count++, name) != napi_ok) return false;
  }
  return napi_set_named_property(env, exports, "paths", names) == napi_ok;
}

bool exportFunction(napi_env env, napi_value exports, const char* name, napi_callback callback) {
  napi_value function;
  napi_status status =
      napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, nullptr, &function);
  return status == napi_ok && napi_set_named_property(env, exports, name, function) == napi_ok;
}

}  // namespace

// The paths come last, so an addon that has them is whole.
NAPI_MODULE_INIT() {
  bool isWhole = findNodeFunctions() && exportFunction(env, exports, "run", run) &&
                 exportFunction(env, exports, "runSync", runSync) &&
                 exportFunction(env, exports, "allocate", allocate) &&
                 exportFunction(env, exports, "detach", detach) && exportPaths(env, exports);
  return isWhole ? exports : nullptr;
}
