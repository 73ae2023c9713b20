// A second XS machine, which calls the binding's natives as a worker's modules would, and is then deleted.
#define FAKE
#include "fake_idf.h"
#include "redroot_bytes.h"

void redroot_esp_usb_claim(txMachine* the);
void redroot_esp_usb_run(txMachine* the);
void redroot_esp_vhci_open(txMachine* the);
void redroot_esp_hci_uart_open(txMachine* the);

static txMachine* worker;

// (index): runs that native, from the list in worker.chip.ts, in the worker. Gives 1 if it threw.
void redroot_fake_call_in_worker(txMachine* main) {
  static const txCallback natives[] = {redroot_esp_usb_claim, redroot_esp_usb_run, redroot_esp_vhci_open,
                                       redroot_esp_hci_uart_open};
  static txCreation creation = {
      .initialChunkSize = 1 << 20,
      .initialHeapCount = 1 << 14,
      .stackCount = 1024,
      .initialKeyCount = 2048,
      .nameModulo = 127,
      .symbolModulo = 127,
  };
  txCallback native = natives[redroot_int_arg(main, 0)];
  if (!worker) worker = fxCreateMachine(&creation, "worker", NULL, XS_NO_ID);
  volatile bool has_thrown = false;
  txMachine* the = fxBeginHost(worker);
  mxTry(the) {
    mxPushUndefined();
    fxNewHostFunction(the, native, 0, XS_NO_ID, XS_NO_ID);
    mxCall();
    mxRunCount(0);
  }
  mxCatch(the) { has_thrown = true; }
  fxEndHost(the);
  // Only what is remembered may be counted on.
  fxCollectGarbage(the);
  redroot_return_int(main, has_thrown);
}

void redroot_fake_end_worker(txMachine* the) {
  fxDeleteMachine(worker);
  worker = NULL;
}
