// Module loading. The compiler has made every import a relative path, so a module's name is its path in the
// image's folder, with a slash in front.
#include "simulator.h"
#include "xsScript.h"

// xsRun.c defines it, and none of the engine's headers declares it.
void fxRemapIDs(txMachine* the, txByte* code, txSize size, txID* ids);

txID fxFindModule(txMachine* the, txSlot* realm, txID importer, txSlot* specifier) {
  (void)realm;
  char name[C_PATH_MAX], path[2 * C_PATH_MAX] = "";
  const char* rest = fxToStringBuffer(the, specifier, name, sizeof name);
  if (rest[0] == '.' && importer != XS_NO_ID) {
    snprintf(path, C_PATH_MAX, "%s", fxGetKeyName(the, importer));
    int levels = 1;
    for (; !strncmp(rest, "../", 3); rest += 3) levels++;
    if (!strncmp(rest, "./", 2)) rest += 2;
    for (; levels; levels--) {
      char* slash = strrchr(path, '/');
      if (!slash) return XS_NO_ID;
      *slash = 0;
    }
  }
  return fxNewNameC(the, strcat(strcat(path, "/"), rest));
}

static int next_character(void* file) { return fgetc(file); }

// How many bytes an instruction takes. gxCodeSizes has 0 for one with a name, and for one with data, minus
// the size of its length field.
static size_t size_of(const txU1* code) {
  int size = gxCodeSizes[*code];
  if (size >= 0) return size ? (size_t)size : 1 + sizeof(txID);
  uint32_t length = 0;
  memcpy(&length, code + 1, -size);
  return 1 - size + length;
}

// Does what Moddable's linker does: bytecode and string literals stay where they are, as if in flash.
// Otherwise each use of a literal, even in `typeof x === "number"`, would copy it to the heap.
static void link_script(txMachine* the, txScript* script) {
  txID count;
  memcpy(&count, script->symbolsBuffer, sizeof count);
  txID* ids = calloc(count, sizeof *ids);
  char* name = (char*)script->symbolsBuffer + sizeof count;
  for (txID index = 1; index < count; index++, name += strlen(name) + 1) ids[index] = fxNewNameC(the, name);
  fxRemapIDs(the, script->codeBuffer, script->codeSize, ids);
  free(ids);
  // The engine frees a script only if it still has symbols.
  free(script->symbolsBuffer);
  script->symbolsBuffer = NULL;

  for (txU1* code = (txU1*)script->codeBuffer; code < (txU1*)script->codeBuffer + script->codeSize; code += size_of(code)) {
    if (*code >= XS_CODE_STRING_1 && *code <= XS_CODE_STRING_4) *code += XS_CODE_STRING_ARCHIVE_1 - XS_CODE_STRING_1;
    if (*code >= XS_CODE_CODE_1 && *code <= XS_CODE_CODE_4) *code += XS_CODE_CODE_ARCHIVE_1 - XS_CODE_CODE_1;
#ifdef mxDebug
    // A tail call takes its caller off the stack, so `() => JSON.parse(text)` would fail with no line.
    if (*code >= XS_CODE_RUN_TAIL && *code <= XS_CODE_RUN_TAIL_4) *code -= XS_CODE_RUN_TAIL - XS_CODE_RUN;
#endif
  }
}

void fxLoadModule(txMachine* the, txSlot* module, txID id) {
  char name[C_PATH_MAX], path[2 * C_PATH_MAX];
  snprintf(name, sizeof name, "%s", fxGetKeyName(the, id));
  snprintf(path, sizeof path, "%s%s", simulator_option("image"), name);
  FILE* file = fopen(path, "r");
  if (!file) return;

  txParser parser;
  txParserJump jump;
  txScript* volatile script = NULL;
  fxInitializeParser(&parser, the, the->parserBufferSize, the->parserTableModulo);
  parser.firstJump = &jump;
  if (!setjmp(jump.jmp_buf)) {
    parser.path = fxNewParserSymbol(&parser, name);
#ifdef mxDebug
    fxParserTree(&parser, file, next_character, mxDebugFlag, NULL);
#else
    fxParserTree(&parser, file, next_character, 0, NULL);
#endif
    fxParserHoist(&parser);
    fxParserBind(&parser);
    script = fxParserCode(&parser);
  }
  fxTerminateParser(&parser);
  fclose(file);
  if (!script) return;
  link_script(the, script);
  fxResolveModule(the, module, id, script, NULL, NULL);
}
