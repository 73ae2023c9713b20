#ifndef REDROOT_DLFCN_H
#define REDROOT_DLFCN_H

#define RTLD_DEFAULT 0

// Finds a function whose name starts with "redroot_". ../../engine.ts writes it, from the objects' symbols.
void* dlsym(void* library, const char* name);

#endif
