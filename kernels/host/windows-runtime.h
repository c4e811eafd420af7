// All that the addon needs of a C runtime's start-up code on Windows. With these it links to the
// system's own libraries alone, whose memcpy and memset are tuned to the processor.
#pragma once

#include "system.h"

// Called as the library is loaded. There is nothing to set up, as no global has a constructor.
extern "C" BOOL WINAPI DllMainCRTStartup(HINSTANCE, DWORD, void*) { return TRUE; }

// Windows grows a stack one page at a time, so a function with a large frame first calls this to
// touch its pages in order. The frame's size is in rax, and no register may change.
__asm__(R"(
  .text
  .globl ___chkstk_ms
  .set PAGE_BYTES, 4096
___chkstk_ms:
  push %rax
  push %rcx
  lea 24(%rsp), %rcx        # the caller's stack, above these two and the return address
1:
  sub $PAGE_BYTES, %rcx
  testb %al, (%rcx)
  sub $PAGE_BYTES, %rax
  jg 1b
  pop %rcx
  pop %rax
  ret
)");
