// The natives of ../storage.ts: blobs in one NVS namespace. Moddable has initialised NVS before XS starts.
#include "nvs.h"
#include "redroot_bytes.h"
#include "redroot_esp.h"

#define NAMESPACE "redroot"

enum { SIZE_SHIFT = 5 };

// A copy, since the string can move.
static void key_arg(txMachine* the, char key[NVS_KEY_NAME_MAX_SIZE]) {
  txSlot* slot = redroot_arg(the, 0);
  if (slot->kind != XS_STRING_KIND && slot->kind != XS_STRING_X_KIND) mxTypeError("not a string");
  fxToStringBuffer(the, slot, key, NVS_KEY_NAME_MAX_SIZE);
}

static RedrootStatus status_of(esp_err_t error) {
  if (error == ESP_OK) return REDROOT_OK;
  if (error == ESP_ERR_NVS_NOT_FOUND) return REDROOT_NOT_FOUND;
  return error == ESP_ERR_NVS_NOT_ENOUGH_SPACE ? REDROOT_RESOURCE_EXHAUSTED : REDROOT_INTERNAL;
}

// (key, buffer): a StatusWithSize. An empty buffer only asks for the size.
void redroot_esp_storage_read(txMachine* the) {
  char key[NVS_KEY_NAME_MAX_SIZE];
  key_arg(the, key);
  RedrootBytes buffer = redroot_writable_arg(the, 1);
  size_t size = buffer.length;
  nvs_handle_t handle;
  esp_err_t error = nvs_open(NAMESPACE, NVS_READONLY, &handle);
  if (error == ESP_OK) {
    error = nvs_get_blob(handle, key, size > 0 ? buffer.data : NULL, &size);
    nvs_close(handle);
  }
  redroot_return_int(the, error == ESP_OK ? (int32_t)size << SIZE_SHIFT : (int32_t)status_of(error));
}

// (key, value): a Status. An empty value removes the record.
void redroot_esp_storage_write(txMachine* the) {
  char key[NVS_KEY_NAME_MAX_SIZE];
  key_arg(the, key);
  RedrootBytes value = redroot_bytes_arg(the, 1);
  nvs_handle_t handle;
  esp_err_t error = nvs_open(NAMESPACE, NVS_READWRITE, &handle);
  if (error == ESP_OK) {
    error = value.length > 0 ? nvs_set_blob(handle, key, value.data, value.length) : nvs_erase_key(handle, key);
    if (error == ESP_OK) error = nvs_commit(handle);
    nvs_close(handle);
  }
  redroot_return_int(the, status_of(error));
}
