// What Debian's libraries for this core lack, or get wrong. ../arithmetic.xs.test.ts has the cases.
#include <math.h>
#include <stdint.h>

uint64_t __udivmoddi4(uint64_t dividend, uint64_t divisor, uint64_t* remainder);
int64_t __divmoddi4(int64_t dividend, int64_t divisor, int64_t* remainder);
uint64_t __umulsidi3(uint32_t first, uint32_t second);

// Their libgcc leaves these to the ESP8266's ROM.
uint64_t __udivdi3(uint64_t dividend, uint64_t divisor) { return __udivmoddi4(dividend, divisor, 0); }

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor) {
  uint64_t remainder;
  __udivmoddi4(dividend, divisor, &remainder);
  return remainder;
}

int64_t __divdi3(int64_t dividend, int64_t divisor) {
  int64_t remainder;
  return __divmoddi4(dividend, divisor, &remainder);
}

uint64_t __muldi3(uint64_t first, uint64_t second) {
  uint32_t crossed = (uint32_t)first * (uint32_t)(second >> 32) + (uint32_t)(first >> 32) * (uint32_t)second;
  return __umulsidi3((uint32_t)first, (uint32_t)second) + ((uint64_t)crossed << 32);
}

enum { FRACTION_BITS = 52, EXPONENT_MASK = 0x7ff, EXPONENT_BIAS = 1023 };

// picolibc's trunc is wrong from 2^64 up, and its floor for some negative numbers.
double trunc(double value) {
  union {
    double number;
    uint64_t bits;
  } result = {value};
  int exponent = (int)(result.bits >> FRACTION_BITS & EXPONENT_MASK) - EXPONENT_BIAS;
  if (exponent < 0) result.bits &= UINT64_C(1) << 63;
  else if (exponent < FRACTION_BITS) result.bits &= UINT64_MAX << (FRACTION_BITS - exponent);
  return result.number;
}

double floor(double value) {
  double whole = trunc(value);
  return whole > value ? whole - 1 : whole;
}

double ceil(double value) {
  double whole = trunc(value);
  return whole < value ? whole + 1 : whole;
}
