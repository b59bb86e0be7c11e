// The kernels of vector.go in NEON. Each loop takes eight values, in two registers.

#include "textflag.h"

// Go's assembler lacks most vector arithmetic, so these encode it by hand. They
// take register numbers in Go's order: d = n op m.
#define OP3(code, m, n, d) WORD $(code | (m)<<16 | (n)<<5 | (d))
#define FADD4S(m, n, d)  OP3(0x4E20D400, m, n, d)
#define FADDP4S(m, n, d) OP3(0x6E20D400, m, n, d) // sums of neighbours: n's, then m's
#define FSUB4S(m, n, d)  OP3(0x4EA0D400, m, n, d)
#define FMUL4S(m, n, d)  OP3(0x6E20DC00, m, n, d)
#define FMIN4S(m, n, d)  OP3(0x4EA0F400, m, n, d)
#define FMLA4S(m, n, d)  OP3(0x4E20CC00, m, n, d) // d += n·m
#define FMLS4S(m, n, d)  OP3(0x4EA0CC00, m, n, d) // d -= n·m
#define FCMGT4S(m, n, d) OP3(0x6EA0E400, m, n, d) // n > m
#define FCMGE4S(m, n, d) OP3(0x6E20E400, m, n, d) // n ≥ m
#define FACGT4S(m, n, d) OP3(0x6EA0EC00, m, n, d) // |n| > |m|
#define MUL8H(m, n, d)   OP3(0x4E609C00, m, n, d)
#define MLA8H(m, n, d)   OP3(0x4E609400, m, n, d) // d += n·m
#define SMAX8H(m, n, d)  OP3(0x4E606400, m, n, d)
#define SXTL8H(n, d)     OP3(0x0F08A400, 0, n, d) // the low eight bytes, widened
#define SXTL4S(n, d)     OP3(0x0F10A400, 0, n, d) // the low four halfwords, widened
#define SXTL24S(n, d)    OP3(0x4F10A400, 0, n, d) // the high four
#define SADALP4S(n, d)   OP3(0x4E606800, 0, n, d) // d += sums of neighbouring halfwords
#define SCVTF4S(bits, n, d) OP3(0x4F00E400, 64-(bits), n, d) // n / 2^bits, as floats

#define ZERO(v) VEOR v.B16, v.B16, v.B16

// TOTAL leaves the sum of register n's lanes in its lowest lane.
#define TOTAL(n) FADDP4S(n, n, n); FADDP4S(n, n, n)

// NEXT counts off eight values in R0 and loops while some remain.
#define NEXT(label) SUBS $8, R0; BGT label

// WIDEN converts the halfwords of v, number n, and stores them at dst. It
// subtracts from V20 the count of those that equal V16 or V17.
#define WIDEN(v, n, bits, dst) \
	VCMEQ  V16.H8, v.H8, V2.H8; \
	VCMEQ  V17.H8, v.H8, V3.H8; \
	VORR   V2.B16, V3.B16, V2.B16; \
	SADALP4S(2, 20); \
	SXTL4S(n, 4); \
	SXTL24S(n, 5); \
	SCVTF4S(bits, 4, 4); \
	SCVTF4S(bits, 5, 5); \
	VST1.P [V4.S4, V5.S4], 32(dst)

#define LIMITS(top) \
	MOVD $top, R4; \
	VDUP R4, V16.H8; \
	MVN  R4, R4; \
	VDUP R4, V17.H8; \
	ZERO(V20)

// CLIPPED leaves WIDEN's count in R4.
#define CLIPPED \
	VADDV V20.S4, V20; \
	VMOV  V20.S[0], R4; \
	NEGW  R4, R4

TEXT ·unpack8Vector(SB), NOSPLIT, $0-88
	MOVD  di_len+8(FP), R0
	MOVD  di_base+0(FP), R1
	MOVD  dq_base+24(FP), R2
	MOVD  src_base+48(FP), R3
	MOVBU flip+72(FP), R4
	VDUP  R4, V18.B8
	LIMITS(127)

loop:
	VLD2.P 16(R3), [V0.B8, V1.B8]
	VEOR   V18.B8, V0.B8, V0.B8
	VEOR   V18.B8, V1.B8, V1.B8
	SXTL8H(0, 0)
	SXTL8H(1, 1)
	WIDEN(V0, 0, 7, R1)
	WIDEN(V1, 1, 7, R2)
	NEXT(loop)
	CLIPPED
	MOVD   R4, clipped+80(FP)
	RET

TEXT ·unpack16Vector(SB), NOSPLIT, $0-80
	MOVD di_len+8(FP), R0
	MOVD di_base+0(FP), R1
	MOVD dq_base+24(FP), R2
	MOVD src_base+48(FP), R3
	LIMITS(32767)

loop:
	VLD2.P 32(R3), [V0.H8, V1.H8]
	WIDEN(V0, 0, 15, R1)
	WIDEN(V1, 1, 15, R2)
	NEXT(loop)
	CLIPPED
	MOVD   R4, clipped+72(FP)
	RET

TEXT ·unpackReal16Vector(SB), NOSPLIT, $0-56
	MOVD dst_len+8(FP), R0
	MOVD dst_base+0(FP), R1
	MOVD src_base+24(FP), R3
	LIMITS(32767)

loop:
	VLD1.P 16(R3), [V0.H8]
	WIDEN(V0, 0, 15, R1)
	NEXT(loop)
	CLIPPED
	MOVD   R4, clipped+48(FP)
	RET

TEXT ·unpackFloatVector(SB), NOSPLIT, $0-76
	MOVD  di_len+8(FP), R0
	MOVD  di_base+0(FP), R1
	MOVD  dq_base+24(FP), R2
	MOVD  src_base+48(FP), R3
	FMOVS limit+72(FP), F16
	VDUP  V16.S[0], V16.S4

loop:
	VLD2.P 32(R3), [V0.S4, V1.S4]
	FACGT4S(0, 16, 2)
	FACGT4S(1, 16, 3)
	VAND   V2.B16, V0.B16, V0.B16
	VAND   V3.B16, V1.B16, V1.B16
	VST1.P [V0.S4], 16(R1)
	VST1.P [V1.S4], 16(R2)
	SUBS   $4, R0
	BGT    loop
	RET

// Eight sums at a time hide the latency of a multiply-add; two mop up.
TEXT ·filterVector(SB), NOSPLIT, $0-80
	MOVD dst_len+8(FP), R0
	MOVD dst_base+0(FP), R1
	MOVD src_base+24(FP), R2
	MOVD taps_base+48(FP), R3
	MOVD taps_len+56(FP), R4
	MOVD spacing+72(FP), R5
	ADD  R4<<2, R3, R4       // the end of the taps

outputs:
	MOVD R2, R6
	MOVD R3, R7
	ZERO(V0)
	ZERO(V1)
	CMP  $32, R0
	BLT  narrow
	ZERO(V2)
	ZERO(V3)
	ZERO(V4)
	ZERO(V5)
	ZERO(V6)
	ZERO(V7)

wide:
	VLD1R.P 4(R7), [V24.S4]
	ADD     $64, R6, R8
	VLD1    (R6), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1    (R8), [V20.S4, V21.S4, V22.S4, V23.S4]
	VFMLA   V24.S4, V16.S4, V0.S4
	VFMLA   V24.S4, V17.S4, V1.S4
	VFMLA   V24.S4, V18.S4, V2.S4
	VFMLA   V24.S4, V19.S4, V3.S4
	VFMLA   V24.S4, V20.S4, V4.S4
	VFMLA   V24.S4, V21.S4, V5.S4
	VFMLA   V24.S4, V22.S4, V6.S4
	VFMLA   V24.S4, V23.S4, V7.S4
	ADD     R5<<2, R6
	CMP     R4, R7
	BNE     wide
	VST1.P  [V0.S4, V1.S4, V2.S4, V3.S4], 64(R1)
	VST1.P  [V4.S4, V5.S4, V6.S4, V7.S4], 64(R1)
	ADD     $128, R2
	SUBS    $32, R0
	BGT     outputs
	RET

narrow:
	VLD1R.P 4(R7), [V24.S4]
	VLD1    (R6), [V16.S4, V17.S4]
	VFMLA   V24.S4, V16.S4, V0.S4
	VFMLA   V24.S4, V17.S4, V1.S4
	ADD     R5<<2, R6
	CMP     R4, R7
	BNE     narrow
	VST1.P  [V0.S4, V1.S4], 32(R1)
	ADD     $32, R2
	NEXT(outputs)
	RET

// The same for both parts, with 16 outputs of each at a time, or else 8.
TEXT ·filterIQVector(SB), NOSPLIT, $0-128
	MOVD di_len+8(FP), R0
	MOVD di_base+0(FP), R1
	MOVD dq_base+24(FP), R9
	MOVD si_base+48(FP), R2
	MOVD sq_base+72(FP), R10
	MOVD taps_base+96(FP), R3
	MOVD taps_len+104(FP), R4
	MOVD spacing+120(FP), R5
	ADD  R4<<2, R3, R4        // the end of the taps
	LSL  $2, R5

outputs:
	MOVD R2, R6
	MOVD R10, R8
	MOVD R3, R7
	ZERO(V0)
	ZERO(V1)
	ZERO(V4)
	ZERO(V5)
	CMP  $16, R0
	BLT  narrow
	ZERO(V2)
	ZERO(V3)
	ZERO(V6)
	ZERO(V7)

wide:
	VLD1R.P 4(R7), [V24.S4]
	VLD1.P  (R6)(R5), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1.P  (R8)(R5), [V20.S4, V21.S4, V22.S4, V23.S4]
	VFMLA   V24.S4, V16.S4, V0.S4
	VFMLA   V24.S4, V17.S4, V1.S4
	VFMLA   V24.S4, V18.S4, V2.S4
	VFMLA   V24.S4, V19.S4, V3.S4
	VFMLA   V24.S4, V20.S4, V4.S4
	VFMLA   V24.S4, V21.S4, V5.S4
	VFMLA   V24.S4, V22.S4, V6.S4
	VFMLA   V24.S4, V23.S4, V7.S4
	CMP     R4, R7
	BNE     wide
	VST1.P  [V0.S4, V1.S4, V2.S4, V3.S4], 64(R1)
	VST1.P  [V4.S4, V5.S4, V6.S4, V7.S4], 64(R9)
	ADD     $64, R2
	ADD     $64, R10
	SUBS    $16, R0
	BGT     outputs
	RET

narrow:
	VLD1R.P 4(R7), [V24.S4]
	VLD1.P  (R6)(R5), [V16.S4, V17.S4]
	VLD1.P  (R8)(R5), [V20.S4, V21.S4]
	VFMLA   V24.S4, V16.S4, V0.S4
	VFMLA   V24.S4, V17.S4, V1.S4
	VFMLA   V24.S4, V20.S4, V4.S4
	VFMLA   V24.S4, V21.S4, V5.S4
	CMP     R4, R7
	BNE     narrow
	VST1    [V0.S4, V1.S4], (R1)
	VST1    [V4.S4, V5.S4], (R9)
	RET

TEXT ·resampleVector(SB), NOSPLIT, $0-144
	MOVD di_len+8(FP), R11
	MOVD di_base+0(FP), R1
	MOVD dq_base+24(FP), R2
	MOVD si_base+48(FP), R3
	MOVD sq_base+72(FP), R4
	MOVD bank_base+96(FP), R5
	MOVD taps+120(FP), R6
	MOVD pos+128(FP), R7
	MOVD step+136(FP), R12

output:
	LSR  $32, R7, R9
	ADD  R9<<2, R3, R8
	ADD  R9<<2, R4, R9
	UBFX $26, R7, $6, R10 // phaseBits
	MUL  R6, R10
	ADD  R10<<2, R5, R10
	MOVD R6, R0
	ZERO(V0)
	ZERO(V1)
	ZERO(V2)
	ZERO(V3)

tap:
	VLD1.P 32(R10), [V16.S4, V17.S4]
	VLD1.P 32(R8), [V4.S4, V5.S4]
	VLD1.P 32(R9), [V6.S4, V7.S4]
	VFMLA  V16.S4, V4.S4, V0.S4
	VFMLA  V17.S4, V5.S4, V1.S4
	VFMLA  V16.S4, V6.S4, V2.S4
	VFMLA  V17.S4, V7.S4, V3.S4
	NEXT(tap)
	FADD4S(1, 0, 0)
	FADD4S(3, 2, 2)
	FADDP4S(2, 0, 0)
	FADDP4S(0, 0, 0)
	VST1.P V0.S[0], 4(R1)
	VST1.P V0.S[1], 4(R2)
	ADD    R12, R7
	SUBS   $1, R11
	BGT    output
	RET

TEXT ·dotVector(SB), NOSPLIT, $0-52
	MOVD a_len+8(FP), R0
	MOVD a_base+0(FP), R1
	MOVD b_base+24(FP), R2
	ZERO(V0)
	ZERO(V1)

loop:
	VLD1.P 32(R1), [V2.S4, V3.S4]
	VLD1.P 32(R2), [V4.S4, V5.S4]
	VFMLA  V2.S4, V4.S4, V0.S4
	VFMLA  V3.S4, V5.S4, V1.S4
	NEXT(loop)
	FADD4S(1, 0, 0)
	TOTAL(0)
	FMOVS  F0, sum+48(FP)
	RET

TEXT ·sumVector(SB), NOSPLIT, $0-28
	MOVD x_len+8(FP), R0
	MOVD x_base+0(FP), R1
	ZERO(V0)

loop:
	VLD1.P 32(R1), [V2.S4, V3.S4]
	FADD4S(3, 2, 2)
	FADD4S(2, 0, 0)
	NEXT(loop)
	TOTAL(0)
	FMOVS  F0, sum+24(FP)
	RET

TEXT ·energiesVector(SB), NOSPLIT, $0-72
	MOVD dst_len+8(FP), R0
	MOVD dst_base+0(FP), R1
	MOVD xi_base+24(FP), R2
	MOVD xq_base+48(FP), R3

loop:
	VLD1.P 64(R2), [V0.S4, V1.S4, V2.S4, V3.S4]
	VLD1.P 64(R3), [V4.S4, V5.S4, V6.S4, V7.S4]
	FMUL4S(0, 0, 0)
	FMUL4S(1, 1, 1)
	FMUL4S(2, 2, 2)
	FMUL4S(3, 3, 3)
	VFMLA  V4.S4, V4.S4, V0.S4
	VFMLA  V5.S4, V5.S4, V1.S4
	VFMLA  V6.S4, V6.S4, V2.S4
	VFMLA  V7.S4, V7.S4, V3.S4
	FADD4S(1, 0, 0)
	FADD4S(3, 2, 2)
	FADD4S(2, 0, 0)
	TOTAL(0)
	VST1.P V0.S[0], 4(R1)
	SUBS   $1, R0
	BGT    loop
	RET

// LOADIQ fetches eight complex samples: I to a and b, Q to c and d.
#define LOADIQ(i, q, a, b, c, d) \
	VLD1.P 32(i), [a.S4, b.S4]; \
	VLD1.P 32(q), [c.S4, d.S4]

// MULADD adds (ai + j·aq)·(bi + j·bq) to di + j·dq.
#define MULADD(ai, aq, bi, bq, di, dq) \
	VFMLA ai.S4, bi.S4, di.S4; \
	VFMLA ai.S4, bq.S4, dq.S4; \
	VFMLS aq.S4, bq.S4, di.S4; \
	VFMLA aq.S4, bi.S4, dq.S4

// PRODUCT sets di + j·dq to (ai + j·aq)·(bi + j·bq), by register numbers.
#define PRODUCT(ai, aq, bi, bq, di, dq) \
	FMUL4S(ai, bi, di); \
	FMUL4S(ai, bq, dq); \
	FMLS4S(aq, bq, di); \
	FMLA4S(aq, bi, dq)

TEXT ·correlateVector(SB), NOSPLIT, $0-104
	MOVD ai_len+8(FP), R0
	MOVD ai_base+0(FP), R1
	MOVD aq_base+24(FP), R2
	MOVD bi_base+48(FP), R3
	MOVD bq_base+72(FP), R4
	ZERO(V16)
	ZERO(V17)
	ZERO(V18)
	ZERO(V19)

	// With a's parts swapped, the product is j·conj(a)·b: its parts are im and re.
loop:
	LOADIQ(R1, R2, V0, V1, V2, V3)
	LOADIQ(R3, R4, V4, V5, V6, V7)
	MULADD(V2, V0, V4, V6, V18, V16)
	MULADD(V3, V1, V5, V7, V19, V17)
	NEXT(loop)
	FADD4S(17, 16, 16)
	FADD4S(19, 18, 18)
	TOTAL(16)
	TOTAL(18)
	FMOVS F16, re+96(FP)
	FMOVS F18, im+100(FP)
	RET

TEXT ·mixVector(SB), NOSPLIT, $0-152
	MOVD  di_len+8(FP), R0
	MOVD  di_base+0(FP), R1
	MOVD  dq_base+24(FP), R2
	MOVD  ai_base+48(FP), R3
	MOVD  aq_base+72(FP), R4
	MOVD  bi_base+96(FP), R5
	MOVD  bq_base+120(FP), R6
	FMOVS gi+144(FP), F24
	FMOVS gq+148(FP), F25
	VDUP  V24.S[0], V24.S4
	VDUP  V25.S[0], V25.S4

loop:
	LOADIQ(R5, R6, V4, V5, V6, V7)
	LOADIQ(R3, R4, V0, V1, V2, V3)
	PRODUCT(4, 6, 24, 25, 16, 18)
	PRODUCT(5, 7, 24, 25, 17, 19)
	PRODUCT(0, 2, 16, 18, 4, 6)
	PRODUCT(1, 3, 17, 19, 5, 7)
	VST1.P [V4.S4, V5.S4], 32(R1)
	VST1.P [V6.S4, V7.S4], 32(R2)
	NEXT(loop)
	RET

TEXT ·scaleVector(SB), NOSPLIT, $0-104
	MOVD  di_len+8(FP), R0
	MOVD  di_base+0(FP), R1
	MOVD  dq_base+24(FP), R2
	MOVD  si_base+48(FP), R3
	MOVD  sq_base+72(FP), R4
	FMOVS gi+96(FP), F24
	FMOVS gq+100(FP), F25
	VDUP  V24.S[0], V24.S4
	VDUP  V25.S[0], V25.S4

loop:
	LOADIQ(R3, R4, V0, V1, V2, V3)
	PRODUCT(0, 2, 24, 25, 4, 6)
	PRODUCT(1, 3, 24, 25, 5, 7)
	VST1.P [V4.S4, V5.S4], 32(R1)
	VST1.P [V6.S4, V7.S4], 32(R2)
	NEXT(loop)
	RET

TEXT ·addScaledVector(SB), NOSPLIT, $0-104
	MOVD  di_len+8(FP), R0
	MOVD  di_base+0(FP), R1
	MOVD  dq_base+24(FP), R2
	MOVD  si_base+48(FP), R3
	MOVD  sq_base+72(FP), R4
	FMOVS gi+96(FP), F24
	FMOVS gq+100(FP), F25
	VDUP  V24.S[0], V24.S4
	VDUP  V25.S[0], V25.S4

loop:
	LOADIQ(R3, R4, V0, V1, V2, V3)
	VLD1   (R1), [V4.S4, V5.S4]
	VLD1   (R2), [V6.S4, V7.S4]
	MULADD(V0, V2, V24, V25, V4, V6)
	MULADD(V1, V3, V24, V25, V5, V7)
	VST1.P [V4.S4, V5.S4], 32(R1)
	VST1.P [V6.S4, V7.S4], 32(R2)
	NEXT(loop)
	RET

TEXT ·productsVector(SB), NOSPLIT, $0-120
	MOVD dst_len+8(FP), R0
	MOVD dst_base+0(FP), R1
	MOVD ai_base+24(FP), R2
	MOVD aq_base+48(FP), R3
	MOVD bi_base+72(FP), R4
	MOVD bq_base+96(FP), R5

loop:
	LOADIQ(R2, R3, V0, V1, V2, V3)
	LOADIQ(R4, R5, V4, V5, V6, V7)
	FMUL4S(4, 0, 0)
	FMUL4S(5, 1, 1)
	VFMLA  V6.S4, V2.S4, V0.S4
	VFMLA  V7.S4, V3.S4, V1.S4
	VST1.P [V0.S4, V1.S4], 32(R1)
	NEXT(loop)
	RET

TEXT ·affineVector(SB), NOSPLIT, $0-56
	MOVD  dst_len+8(FP), R0
	MOVD  dst_base+0(FP), R1
	MOVD  src_base+24(FP), R2
	FMOVS gain+48(FP), F16
	FMOVS offset+52(FP), F17
	VDUP  V16.S[0], V16.S4

loop:
	VLD1.P 32(R2), [V2.S4, V3.S4]
	VDUP   V17.S[0], V0.S4
	VDUP   V17.S[0], V1.S4
	VFMLA  V16.S4, V2.S4, V0.S4
	VFMLA  V16.S4, V3.S4, V1.S4
	VST1.P [V0.S4, V1.S4], 32(R1)
	NEXT(loop)
	RET

TEXT ·evensVector(SB), NOSPLIT, $0-48
	MOVD dst_len+8(FP), R0
	MOVD dst_base+0(FP), R1
	MOVD src_base+24(FP), R2

loop:
	VLD1.P 64(R2), [V0.S4, V1.S4, V2.S4, V3.S4]
	VUZP1  V1.S4, V0.S4, V0.S4
	VUZP1  V3.S4, V2.S4, V1.S4
	VST1.P [V0.S4, V1.S4], 32(R1)
	NEXT(loop)
	RET

TEXT ·skipBelowVector(SB), NOSPLIT, $0-40
	MOVD  x_len+8(FP), R0
	MOVD  x_base+0(FP), R1
	FMOVS level+24(FP), F16
	VDUP  V16.S[0], V16.S4
	MOVD  R0, R2

loop:
	VLD1.P 32(R1), [V0.S4, V1.S4]
	FCMGT4S(16, 0, 0)
	FCMGT4S(16, 1, 1)
	VORR   V0.B16, V1.B16, V0.B16
	VADDP  V0.S4, V0.S4, V0.S4
	VMOV   V0.D[0], R3
	CBNZ   R3, done
	NEXT(loop)

done:
	SUB  R0, R2
	MOVD R2, skipped+32(FP)
	RET

TEXT ·trellisVector(SB), NOSPLIT, $0-72
	MOVD metrics_base+0(FP), R1
	MOVD soft_base+24(FP), R2
	MOVD soft_len+32(FP), R3
	ADD  $512, R1, R4            // the next row

step:
	VLD2R.P 4(R2), [V16.H8, V17.H8]
	MOVD    signs_base+48(FP), R5
	ADD     $256, R5, R6
	ADD     $256, R1, R7           // the upper half of the states
	MOVD    $128, R0

butterfly:
	VLD1.P 16(R5), [V0.H8]
	VLD1.P 16(R6), [V1.H8]
	VLD1.P 16(R1), [V2.H8]
	VLD1.P 16(R7), [V3.H8]
	MUL8H(16, 0, 0)
	MLA8H(17, 1, 0)
	VADD   V0.H8, V2.H8, V4.H8
	VSUB   V0.H8, V2.H8, V5.H8
	VSUB   V0.H8, V3.H8, V6.H8
	VADD   V0.H8, V3.H8, V7.H8
	SMAX8H(6, 4, 4)
	SMAX8H(7, 5, 5)
	VST2.P [V4.H8, V5.H8], 32(R4)
	NEXT(butterfly)
	MOVD   R7, R1
	SUBS   $2, R3
	BGT    step
	RET

// SUMDIFF sets registers sum and diff to a+b and a-b. sum must be neither a nor b.
#define SUMDIFF(a, b, sum, diff) FADD4S(b, a, sum); FSUB4S(b, a, diff)

// TWIDDLES fetches to V24 to V29, with the instruction load, from six rows that
// begin at R5 and are R9 bytes apart.
#define TWIDDLES(load) \
	MOVD R5, R6; \
	load (R6)(R9), [V24.S4]; \
	load (R6)(R9), [V25.S4]; \
	load (R6)(R9), [V26.S4]; \
	load (R6)(R9), [V27.S4]; \
	load (R6)(R9), [V28.S4]; \
	load (R6)(R9), [V29.S4]

// BUTTERFLY takes four values of each quarter of R3 and R4, which are R8 bytes apart,
// and moves on. It leaves the results' real parts in V0 to V3, and the others in V4 to V7.
#define BUTTERFLY \
	ADD    R8, R3, R6; \
	ADD    R8, R4, R7; \
	VLD1.P 16(R3), [V0.S4]; \
	VLD1.P 16(R4), [V4.S4]; \
	VLD1.P (R6)(R8), [V1.S4]; \
	VLD1.P (R7)(R8), [V5.S4]; \
	VLD1.P (R6)(R8), [V2.S4]; \
	VLD1.P (R7)(R8), [V6.S4]; \
	VLD1   (R6), [V3.S4]; \
	VLD1   (R7), [V7.S4]; \
	SUMDIFF(0, 2, 16, 18); \
	SUMDIFF(4, 6, 17, 19); \
	SUMDIFF(3, 1, 20, 23); \
	SUMDIFF(5, 7, 21, 22); \
	SUMDIFF(16, 20, 0, 16); \
	SUMDIFF(17, 21, 4, 17); \
	SUMDIFF(18, 22, 20, 18); \
	SUMDIFF(19, 23, 21, 19); \
	PRODUCT(20, 21, 24, 25, 1, 5); \
	PRODUCT(16, 17, 26, 27, 2, 6); \
	PRODUCT(18, 19, 28, 29, 3, 7)

TEXT ·quadsVector(SB), NOSPLIT, $0-136
	MOVD di_base+0(FP), R1
	MOVD di_len+8(FP), R8           // a quarter of the values, of 4 bytes each
	MOVD dq_base+24(FP), R2
	MOVD si_base+48(FP), R3
	MOVD sq_base+72(FP), R4
	MOVD twiddles_base+96(FP), R5
	MOVD groups+120(FP), R11
	MOVD stride+128(FP), R10
	LSL  $2, R11, R9
	CMP  $1, R10
	BNE  wide

	// With a stride of 1, each lane is a group.
lanes:
	TWIDDLES(VLD1.P)
	BUTTERFLY
	VST4.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R1)
	VST4.P [V4.S4, V5.S4, V6.S4, V7.S4], 64(R2)
	ADD    $16, R5
	SUBS   $4, R11
	BGT    lanes
	RET

wide:
	LSL $2, R10

group:
	TWIDDLES(VLD1R.P)
	MOVD R10, R0

vector:
	BUTTERFLY
	ADD    R10, R1, R6
	ADD    R10, R2, R7
	VST1.P [V0.S4], 16(R1)
	VST1.P [V4.S4], 16(R2)
	VST1.P [V1.S4], (R6)(R10)
	VST1.P [V5.S4], (R7)(R10)
	VST1.P [V2.S4], (R6)(R10)
	VST1.P [V6.S4], (R7)(R10)
	VST1.P [V3.S4], 16(R6)
	VST1.P [V7.S4], 16(R7)
	SUBS   $16, R0
	BGT    vector
	MOVD   R6, R1
	MOVD   R7, R2
	ADD    $4, R5
	SUBS   $1, R11
	BGT    group
	RET

TEXT ·sumsAndDifferencesVector(SB), NOSPLIT, $0-48
	MOVD a_len+8(FP), R0
	MOVD a_base+0(FP), R1
	MOVD b_base+24(FP), R2

loop:
	VLD1   (R1), [V0.S4, V1.S4]
	VLD1   (R2), [V2.S4, V3.S4]
	SUMDIFF(0, 2, 4, 6)
	SUMDIFF(1, 3, 5, 7)
	VST1.P [V4.S4, V5.S4], 32(R1)
	VST1.P [V6.S4, V7.S4], 32(R2)
	NEXT(loop)
	RET

TEXT ·weightedPowerVector(SB), NOSPLIT, $0-96
	MOVD dst_len+8(FP), R0
	MOVD dst_base+0(FP), R1
	MOVD xi_base+24(FP), R2
	MOVD xq_base+48(FP), R3
	MOVD weights_base+72(FP), R4

loop:
	LOADIQ(R2, R3, V0, V1, V2, V3)
	VLD1.P 32(R4), [V4.S4, V5.S4]
	FMUL4S(0, 0, 0)
	FMUL4S(1, 1, 1)
	FMLA4S(2, 2, 0)
	FMLA4S(3, 3, 1)
	FMUL4S(4, 0, 0)
	FMUL4S(5, 1, 1)
	VST1.P [V0.S4, V1.S4], 32(R1)
	NEXT(loop)
	RET

TEXT ·subtractOverlappedVector(SB), NOSPLIT, $0-96
	MOVD dst_len+8(FP), R0
	MOVD dst_base+0(FP), R1
	MOVD held_base+24(FP), R2
	MOVD block_base+48(FP), R3
	MOVD window_base+72(FP), R4
	ADD  R0<<2, R3, R5          // the second halves
	ADD  R0<<2, R4, R6

loop:
	LOADIQ(R3, R4, V0, V1, V2, V3)
	LOADIQ(R5, R6, V16, V17, V18, V19)
	VLD1   (R2), [V4.S4, V5.S4]
	VLD1   (R1), [V6.S4, V7.S4]
	FMLA4S(2, 0, 4)
	FMLA4S(3, 1, 5)
	FMUL4S(18, 16, 16)
	FMUL4S(19, 17, 17)
	FSUB4S(4, 6, 6)
	FSUB4S(5, 7, 7)
	VST1.P [V16.S4, V17.S4], 32(R2)
	VST1.P [V6.S4, V7.S4], 32(R1)
	NEXT(loop)
	RET

// BYTEBITS sets bit n%8 in byte n of V31, for MARKS.
#define BYTEBITS \
	MOVD $0x8040201008040201, R4; \
	VDUP R4, V31.D2

// MARKS turns the 16 comparisons in V0 to V3 into the low 16 bits of V0. It narrows
// each to a byte, keeps one bit of that byte, and adds up each eight.
#define MARKS \
	VUZP1 V1.H8, V0.H8, V0.H8; \
	VUZP1 V3.H8, V2.H8, V2.H8; \
	VUZP1 V2.B16, V0.B16, V0.B16; \
	VAND  V31.B16, V0.B16, V0.B16; \
	VADDP V0.B16, V0.B16, V0.B16; \
	VADDP V0.B16, V0.B16, V0.B16; \
	VADDP V0.B16, V0.B16, V0.B16

// PEAKS replaces the values in v, number n, by whether they are peaks over V30. The
// values before and after them are in the registers with those numbers.
#define PEAKS(v, n, before, after) \
	FCMGT4S(before, n, 28); \
	FCMGE4S(after, n, 29); \
	FCMGT4S(30, n, n); \
	VAND V28.B16, v.B16, v.B16; \
	VAND V29.B16, v.B16, v.B16

TEXT ·markPeaksVector(SB), NOSPLIT, $0-36
	MOVD   x_base+0(FP), R1
	FMOVS  level+24(FP), F30
	VDUP   V30.S[0], V30.S4
	BYTEBITS
	MOVD   $4, R2
	VLD1.P (R1)(R2), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD1.P (R1)(R2), [V0.S4, V1.S4, V2.S4, V3.S4]
	VLD1   (R1), [V20.S4, V21.S4, V22.S4, V23.S4]
	PEAKS(V0, 0, 16, 20)
	PEAKS(V1, 1, 17, 21)
	PEAKS(V2, 2, 18, 22)
	PEAKS(V3, 3, 19, 23)
	MARKS
	VMOV   V0.H[0], R0
	MOVW   R0, marks+32(FP)
	RET

TEXT ·markAboveVector(SB), NOSPLIT, $0-72
	MOVD marks_len+8(FP), R0
	MOVD marks_base+0(FP), R1
	MOVD x_base+24(FP), R2
	MOVD levels_base+48(FP), R3
	BYTEBITS

word:
	VLD1R.P 4(R3), [V16.S4]
	MOVD    $4, R4

part:
	VLD1.P 64(R2), [V0.S4, V1.S4, V2.S4, V3.S4]
	FCMGT4S(16, 0, 0)
	FCMGT4S(16, 1, 1)
	FCMGT4S(16, 2, 2)
	FCMGT4S(16, 3, 3)
	MARKS
	VST1.P V0.H[0], 2(R1)
	SUBS   $1, R4
	BGT    part
	SUBS   $1, R0
	BGT    word
	RET

TEXT ·keepMarkedVector(SB), NOSPLIT, $0-120
	MOVD   di_len+8(FP), R0
	MOVD   di_base+0(FP), R1
	MOVD   dq_base+24(FP), R2
	MOVD   si_base+48(FP), R3
	MOVD   sq_base+72(FP), R4
	MOVD   marks_base+96(FP), R5
	MOVD   $0x8040201008040201, R6 // bit n in lane n of V16 and V17
	VMOV   R6, V16.D[0]
	VUXTL  V16.B8, V16.H8
	VUXTL2 V16.H8, V17.S4
	VUXTL  V16.H4, V16.S4

loop:
	VLD1R.P 1(R5), [V4.B16]
	LOADIQ(R3, R4, V0, V1, V2, V3)
	VCMTST  V17.S4, V4.S4, V5.S4
	VCMTST  V16.S4, V4.S4, V4.S4
	VAND    V4.B16, V0.B16, V0.B16
	VAND    V5.B16, V1.B16, V1.B16
	VAND    V4.B16, V2.B16, V2.B16
	VAND    V5.B16, V3.B16, V3.B16
	VST1.P  [V0.S4, V1.S4], 32(R1)
	VST1.P  [V2.S4, V3.S4], 32(R2)
	NEXT(loop)
	RET

TEXT ·multiplyVector(SB), NOSPLIT, $0-72
	MOVD dst_len+8(FP), R0
	MOVD dst_base+0(FP), R1
	MOVD a_base+24(FP), R2
	MOVD b_base+48(FP), R3

loop:
	LOADIQ(R2, R3, V0, V1, V2, V3)
	FMUL4S(2, 0, 0)
	FMUL4S(3, 1, 1)
	VST1.P [V0.S4, V1.S4], 32(R1)
	NEXT(loop)
	RET

TEXT ·sumLimitedVector(SB), NOSPLIT, $0-36
	MOVD  x_len+8(FP), R0
	MOVD  x_base+0(FP), R1
	FMOVS limit+24(FP), F16
	VDUP  V16.S[0], V16.S4
	ZERO(V0)

loop:
	VLD1.P 32(R1), [V2.S4, V3.S4]
	FMIN4S(16, 2, 2)
	FMIN4S(16, 3, 3)
	FADD4S(3, 2, 2)
	FADD4S(2, 0, 0)
	NEXT(loop)
	TOTAL(0)
	FMOVS  F0, sum+32(FP)
	RET
