// The IDF's esp_err_t. Moddable builds leave out the table of its names.
const ESP_OK = 0;
const ESP_ERR_INVALID_STATE = 0x103;
export const ESP_ERR_NOT_FOUND = 0x105;

/** Throws unless `error`, from opening `subject`, is ESP_OK. */
export function checkOpened(subject: string, error: number): void {
  if (error === ESP_ERR_INVALID_STATE) throw new Error(`${subject} is already open`);
  if (error !== ESP_OK)
    throw new Error(`${subject} did not open: ESP-IDF error 0x${(error >>> 0).toString(16)}`);
}
