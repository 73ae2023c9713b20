// The options of the lx106 core, for GCC's arithmetic helpers. It lacks those that are not named.
#define XCHAL_HAVE_ABS 1
#define XCHAL_HAVE_ADDX 1
#define XCHAL_HAVE_DENSITY 1
#define XCHAL_HAVE_L32R 1
#define XCHAL_HAVE_MUL16 1
#define XCHAL_HAVE_MUL32 1
#define XCHAL_HAVE_NSA 1
