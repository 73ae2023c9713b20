// The XSPLATFORM header: the simulator's, less an operating system, on a core that traps unaligned access.
#ifndef REDROOT_XTENSA_PLATFORM_H
#define REDROOT_XTENSA_PLATFORM_H

#include "platform.h"

#undef mxLinux
#define mxLinux 0
#undef mxUseGCCAtomics
#undef mxUsePOSIXThreads
#define C_PATH_MAX 1024

#define mxUnalignedAccess 0
#define mxMisalignedSettersCrash 1
// XS's own are plain casts, and DataView reads through them at any offset.
typedef struct __attribute__((packed, may_alias)) { uint16_t value; } Unaligned16;
typedef struct __attribute__((packed, may_alias)) { uint32_t value; } Unaligned32;
#define c_read16(pointer) (((const Unaligned16*)(pointer))->value)
#define c_read32(pointer) (((const Unaligned32*)(pointer))->value)

#endif
