/* No case writes a 16-bit segment, since a kernel may be built without them. */
#pragma once
#include "segments.h"

enum { READ = 0, WRITE_OLD = 1, READ_DEFAULT = 2, WRITE = 0x11 };
#define LDT(entry) ((entry) * 8 + 7)

static int modify(int function, const void *buffer, long size) {
  if ((int)CALL(modify_ldt, READ, A, 0) == -ENOSYS) skip("there is no modify_ldt, which a kernel may be built without");
  return CALL(modify_ldt, function, buffer, size);
}
static int store(int function, desc d) { return modify(function, &d, sizeof d); }
