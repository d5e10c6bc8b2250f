// Few processors can run the AVX-512 encodings, so they are compared with the bytes that the GNU
// assembler makes of the instructions in the comments.

#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <string>

#include "native/x86.hpp"

using namespace cupcap::native;

int main() {
  Assembler doubles({.vector_bytes = 64, .single = false});
  Assembler floats({.vector_bytes = 64, .single = true});
  bool passed = true;
  const auto expect = [&](const Assembler& assembler, const std::string& ending) {
    std::ostringstream hex;
    for (const int byte : assembler.bytes()) {
      hex << std::hex << std::setw(2) << std::setfill('0') << byte;
    }
    if (!hex.str().ends_with(ending)) {
      std::cout << hex.str() << " should end with " << ending << '\n';
      passed = false;
    }
  };

  // vmovupd zmm25, [r12+0x1fc0]
  doubles.compute(Op::kLoad, 25, 0, Address{kR12, 0x1fc0});
  expect(doubles, "6241fd48104c247f");
  // vmovupd [r11+rax+0x2000], zmm8
  doubles.store({kR11, 0x2000, true}, 8);
  expect(doubles, "6251fd4811840300200000");
  // vsubpd zmm9, zmm17, zmm30
  doubles.compute(Op::kSubtract, 9, 17, 30);
  expect(doubles, "6211f5405cce");
  // vfnmadd231pd zmm1, zmm2, [r13-8]
  doubles.compute(Op::kMultiplySubtract, 1, 2, Address{kR13, -8});
  expect(doubles, "62d2ed48bc8df8ffffff");
  // vbroadcastsd zmm16, [rdi+200]
  doubles.compute(Op::kBroadcast, 16, 0, Address{kRdi, 200});
  expect(doubles, "62e2fd48194719");
  // valignq zmm3, zmm20, [rsi-64], 7
  doubles.compute(Op::kAlign, 3, 20, Address{kRsi, -64}, 7);
  expect(doubles, "62f3dd40035eff07");
  // vcmppd k1, zmm4, zmm19, 17; vpternlogq zmm18{k1}{z}, zmm18, zmm18, 255
  doubles.compute(Op::kLess, 18, 4, 19);
  expect(doubles, "62b1dd48c2cb1162a3edc125d2ff");
  // vptestmq k1, zmm21, zmm21; vmovupd [r9+64]{k1}, zmm5
  doubles.store_where({kR9, 64}, 5, 21);
  expect(doubles, "62b2d54027cd62d1fd49116901");
  // vbroadcastss zmm2, [rdi+204]
  floats.compute(Op::kBroadcast, 2, 0, Address{kRdi, 204});
  expect(floats, "62f27d48185733");
  // vdivps zmm31, zmm15, zmm16
  floats.compute(Op::kDivide, 31, 15, 16);
  expect(floats, "622104485ef8");
  // vpandd zmm7, zmm24, [rbp+128]
  floats.compute(Op::kAnd, 7, 24, Address{kRbp, 128});
  expect(floats, "62f13d40db7d02");
  // valignd zmm10, zmm11, zmm12, 15
  floats.compute(Op::kAlign, 10, 11, 12, 15);
  expect(floats, "6253254803d40f");
  return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
