// The natives of ../crypto.ts, over the IDF's PSA Crypto. Each fills its last argument, and gives a Status.
#include "redroot_bytes.h"
#include "redroot_esp.h"

// ../../../idf/make.mk has looked through the app. A mod may want what its host does not.
#if REDROOT_CRYPTO_UNNAMED && !MODDEF_REDROOT_CRYPTO && !MODDEF_XS_MODS

static void refuse(txMachine* the) { mxUnknownError("no module names openCrypto: set defines.redroot.crypto to link it"); }

void redroot_esp_random(txMachine* the) { refuse(the); }
void redroot_esp_aes(txMachine* the) { refuse(the); }
void redroot_esp_cmac(txMachine* the) { refuse(the); }
void redroot_esp_generate_key(txMachine* the) { refuse(the); }
void redroot_esp_ecdh(txMachine* the) { refuse(the); }

#else

#if !CONFIG_MBEDTLS_CMAC_C || !CONFIG_MBEDTLS_ECDH_C || !CONFIG_MBEDTLS_ECP_DP_SECP256R1_ENABLED
#error "pairing needs CONFIG_MBEDTLS_CMAC_C, CONFIG_MBEDTLS_ECDH_C and CONFIG_MBEDTLS_ECP_DP_SECP256R1_ENABLED"
#endif

#ifdef ESP_PLATFORM
// The IDF gives these only to files that it compiles, and the library's structures depend on them.
#define MBEDTLS_MAJOR_VERSION 4
#define MBEDTLS_CONFIG_FILE "mbedtls/esp_config.h"
#define TF_PSA_CRYPTO_USER_CONFIG_FILE "mbedtls/esp_config.h"
#endif
#include "psa/crypto.h"

#include "bootloader_random.h"
#include "esp_random.h"

enum { BLOCK_SIZE = 16, SCALAR_SIZE = 32, POINT_SIZE = 64, UNCOMPRESSED = 0x04, MAX_KEY_TRIES = 4 };
#define P256 PSA_KEY_TYPE_ECC_KEY_PAIR(PSA_ECC_FAMILY_SECP_R1)

static void finish(txMachine* the, psa_key_id_t key, psa_status_t status) {
  psa_destroy_key(key);
  redroot_return_int(the, status == PSA_SUCCESS                  ? REDROOT_OK
                          : status == PSA_ERROR_INVALID_ARGUMENT ? REDROOT_INVALID_ARGUMENT
                                                                 : REDROOT_INTERNAL);
}

// Imports `bytes`, which must be `size` long.
static psa_status_t make_key(psa_key_type_t type, psa_key_usage_t usage, psa_algorithm_t algorithm,
                             const RedrootBytes* bytes, int size, psa_key_id_t* key) {
  if (bytes->length != size) return PSA_ERROR_INVALID_ARGUMENT;
  psa_status_t status = psa_crypto_init();
  if (status != PSA_SUCCESS) return status;
  psa_key_attributes_t attributes = psa_key_attributes_init();
  psa_set_key_type(&attributes, type);
  psa_set_key_bits(&attributes, 8 * size);
  psa_set_key_usage_flags(&attributes, usage);
  psa_set_key_algorithm(&attributes, algorithm);
  return psa_import_key(&attributes, bytes->data, size, key);
}

// The chip's generator, which is all that the library draws on, is only pseudo-random while the radio is off. Its
// other source of noise is the ADC, which can be borrowed only before the app, Wi-Fi or another constructor uses it.
static uint8_t seed[BLOCK_SIZE];

__attribute__((constructor(101))) static void take_seed(void) {
  bootloader_random_enable();
  esp_fill_random(seed, sizeof seed);
  bootloader_random_disable();
}

// The counter-mode function of NIST SP 800-108, 4.1: each block is the CMAC, under the seed, of a count and of new
// bytes from the generator.
static psa_status_t fill_random(uint8_t* output, int length) {
  static uint32_t count;
  psa_key_id_t key = PSA_KEY_ID_NULL;
  psa_status_t status = make_key(PSA_KEY_TYPE_AES, PSA_KEY_USAGE_SIGN_MESSAGE, PSA_ALG_CMAC,
                                 &(RedrootBytes){seed, sizeof seed}, BLOCK_SIZE, &key);
  for (int at = 0; at < length && status == PSA_SUCCESS; at += BLOCK_SIZE) {
    uint32_t input[1 + BLOCK_SIZE / sizeof(uint32_t)] = {__atomic_fetch_add(&count, 1, __ATOMIC_RELAXED)};
    esp_fill_random(input + 1, BLOCK_SIZE);
    uint8_t block[BLOCK_SIZE];
    size_t size;
    status = psa_mac_compute(key, PSA_ALG_CMAC, (const uint8_t*)input, sizeof input, block, sizeof block, &size);
    c_memcpy(output + at, block, length - at < BLOCK_SIZE ? length - at : BLOCK_SIZE);
  }
  psa_destroy_key(key);
  return status;
}

// (output)
void redroot_esp_random(txMachine* the) {
  RedrootBytes output = redroot_writable_arg(the, 0);
  finish(the, PSA_KEY_ID_NULL, fill_random(output.data, output.length));
}

// (key, block, output)
void redroot_esp_aes(txMachine* the) {
  RedrootBytes secret = redroot_bytes_arg(the, 0), block = redroot_bytes_arg(the, 1), output = redroot_writable_arg(the, 2);
  psa_key_id_t key = PSA_KEY_ID_NULL;
  size_t length;
  psa_status_t status = PSA_ERROR_INVALID_ARGUMENT;
  if (block.length == BLOCK_SIZE)
    status = make_key(PSA_KEY_TYPE_AES, PSA_KEY_USAGE_ENCRYPT, PSA_ALG_ECB_NO_PADDING, &secret, BLOCK_SIZE, &key);
  if (status == PSA_SUCCESS)
    status = psa_cipher_encrypt(key, PSA_ALG_ECB_NO_PADDING, block.data, BLOCK_SIZE, output.data, output.length, &length);
  finish(the, key, status);
}

// (key, message, output)
void redroot_esp_cmac(txMachine* the) {
  RedrootBytes secret = redroot_bytes_arg(the, 0), message = redroot_bytes_arg(the, 1), output = redroot_writable_arg(the, 2);
  psa_key_id_t key = PSA_KEY_ID_NULL;
  size_t length;
  psa_status_t status = make_key(PSA_KEY_TYPE_AES, PSA_KEY_USAGE_SIGN_MESSAGE, PSA_ALG_CMAC, &secret, BLOCK_SIZE, &key);
  if (status == PSA_SUCCESS)
    status = psa_mac_compute(key, PSA_ALG_CMAC, message.data, message.length, output.data, output.length, &length);
  finish(the, key, status);
}

// (privateKey, point): fills both. A point has a first byte that says its form, then X and Y.
void redroot_esp_generate_key(txMachine* the) {
  RedrootBytes scalar = redroot_writable_arg(the, 0), point = redroot_writable_arg(the, 1);
  psa_key_id_t key = PSA_KEY_ID_NULL;
  size_t length;
  psa_status_t status = PSA_ERROR_INVALID_ARGUMENT;
  // The library refuses a scalar that is not below the curve's order, which is one in 2^32.
  for (int tries = 0; tries < MAX_KEY_TRIES && status == PSA_ERROR_INVALID_ARGUMENT; tries++) {
    status = fill_random(scalar.data, scalar.length);
    if (status == PSA_SUCCESS) status = make_key(P256, PSA_KEY_USAGE_DERIVE, PSA_ALG_ECDH, &scalar, SCALAR_SIZE, &key);
  }
  if (status == PSA_SUCCESS) status = psa_export_public_key(key, point.data, point.length, &length);
  finish(the, key, status);
}

// (privateKey, peerPublicKey, output). The library refuses a point that is not on the curve.
void redroot_esp_ecdh(txMachine* the) {
  RedrootBytes scalar = redroot_bytes_arg(the, 0), peer = redroot_bytes_arg(the, 1), output = redroot_writable_arg(the, 2);
  psa_key_id_t key = PSA_KEY_ID_NULL;
  size_t length;
  psa_status_t status = PSA_ERROR_INVALID_ARGUMENT;
  if (peer.length == POINT_SIZE) status = make_key(P256, PSA_KEY_USAGE_DERIVE, PSA_ALG_ECDH, &scalar, SCALAR_SIZE, &key);
  if (status == PSA_SUCCESS) {
    uint8_t point[1 + POINT_SIZE] = {UNCOMPRESSED};
    c_memcpy(point + 1, peer.data, POINT_SIZE);
    status = psa_raw_key_agreement(PSA_ALG_ECDH, key, point, sizeof point, output.data, output.length, &length);
  }
  finish(the, key, status);
}

#endif
