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

TEXT ·butterfliesVector(SB), NOSPLIT, $0-144
	MOVD di_len+56(FP), R0
	MOVD wi_base+0(FP), R7
	MOVD wq_base+24(FP), R8
	MOVD di_base+48(FP), R1
	MOVD dq_base+72(FP), R2
	MOVD si_base+96(FP), R3
	MOVD sq_base+120(FP), R4
	ADD  R0<<1, R3, R5       // the second half
	ADD  R0<<1, R4, R6

loop:
	VLD1.P 16(R3), [V0.S4]
	VLD1.P 16(R4), [V1.S4]
	VLD1.P 16(R5), [V2.S4]
	VLD1.P 16(R6), [V3.S4]
	VLD1.P 16(R7), [V4.S4]
	VLD1.P 16(R8), [V5.S4]
	FADD4S(2, 0, 16)
	FADD4S(3, 1, 18)
	FSUB4S(2, 0, 0)
	FSUB4S(3, 1, 1)
	PRODUCT(0, 1, 4, 5, 17, 19)
	VST2.P [V16.S4, V17.S4], 32(R1)
	VST2.P [V18.S4, V19.S4], 32(R2)
	NEXT(loop)
	RET

TEXT ·inverseButterfliesVector(SB), NOSPLIT, $0-144
	MOVD di_len+56(FP), R0
	MOVD wi_base+0(FP), R7
	MOVD wq_base+24(FP), R8
	MOVD di_base+48(FP), R3
	MOVD dq_base+72(FP), R4
	MOVD si_base+96(FP), R1
	MOVD sq_base+120(FP), R2
	ADD  R0<<1, R3, R5       // the second half
	ADD  R0<<1, R4, R6

	// Swapping the parts before and after the product conjugates w.
loop:
	VLD2.P 32(R1), [V0.S4, V1.S4]
	VLD2.P 32(R2), [V2.S4, V3.S4]
	VLD1.P 16(R7), [V4.S4]
	VLD1.P 16(R8), [V5.S4]
	PRODUCT(3, 1, 4, 5, 7, 6)
	FADD4S(6, 0, 16)
	FADD4S(7, 2, 17)
	FSUB4S(6, 0, 18)
	FSUB4S(7, 2, 19)
	VST1.P [V16.S4], 16(R3)
	VST1.P [V17.S4], 16(R4)
	VST1.P [V18.S4], 16(R5)
	VST1.P [V19.S4], 16(R6)
	NEXT(loop)
	RET

// QUADSETUP leaves the end of xi in R4, and the bytes of a quarter in R5.
#define QUADSETUP \
	ADD R4<<2, R1, R4; \
	LSL $2, R5

// QUADLOAD fetches four values of each quarter, I and Q in turn, to V0 to V7, and
// their twiddles to V24 to V29.
#define QUADLOAD \
	MOVD   R1, R6; \
	MOVD   R2, R7; \
	MOVD   R3, R8; \
	VLD1.P (R6)(R5), [V0.S4]; \
	VLD1.P (R7)(R5), [V1.S4]; \
	VLD1.P (R6)(R5), [V2.S4]; \
	VLD1.P (R7)(R5), [V3.S4]; \
	VLD1.P (R6)(R5), [V4.S4]; \
	VLD1.P (R7)(R5), [V5.S4]; \
	VLD1   (R6), [V6.S4]; \
	VLD1   (R7), [V7.S4]; \
	VLD1.P (R8)(R5), [V24.S4]; \
	VLD1.P (R8)(R5), [V25.S4]; \
	VLD1.P (R8)(R5), [V26.S4]; \
	VLD1.P (R8)(R5), [V27.S4]; \
	VLD1.P (R8)(R5), [V28.S4]; \
	VLD1   (R8), [V29.S4]

// QUADNEXT stores V0 to V7 where they came from, and goes on to the next values or group.
#define QUADNEXT \
	MOVD   R1, R6; \
	MOVD   R2, R7; \
	VST1.P [V0.S4], (R6)(R5); \
	VST1.P [V1.S4], (R7)(R5); \
	VST1.P [V2.S4], (R6)(R5); \
	VST1.P [V3.S4], (R7)(R5); \
	VST1.P [V4.S4], (R6)(R5); \
	VST1.P [V5.S4], (R7)(R5); \
	VST1.P [V6.S4], 16(R6); \
	VST1.P [V7.S4], 16(R7); \
	ADD    $16, R1; \
	ADD    $16, R2; \
	ADD    $16, R3; \
	SUBS   $16, R0; \
	BGT    loop; \
	MOVD   R6, R1; \
	MOVD   R7, R2; \
	CMP    R4, R1; \
	BLO    group

// SUMDIFF sets registers sum and diff to a+b and a-b. sum must be neither a nor b.
#define SUMDIFF(a, b, sum, diff) FADD4S(b, a, sum); FSUB4S(b, a, diff)

TEXT ·quadsVector(SB), NOSPLIT, $0-80
	MOVD xi_base+0(FP), R1
	MOVD xi_len+8(FP), R4
	MOVD xq_base+24(FP), R2
	MOVD twiddles_base+48(FP), R9
	MOVD quarter+72(FP), R5
	QUADSETUP

group:
	MOVD R9, R3
	MOVD R5, R0

loop:
	QUADLOAD
	SUMDIFF(0, 4, 16, 18)
	SUMDIFF(1, 5, 17, 19)
	SUMDIFF(6, 2, 20, 23) // V22 and V23 are -j·(b-d)
	SUMDIFF(3, 7, 21, 22)
	SUMDIFF(16, 20, 0, 16)
	SUMDIFF(17, 21, 1, 17)
	SUMDIFF(18, 22, 20, 18)
	SUMDIFF(19, 23, 21, 19)
	PRODUCT(16, 17, 24, 25, 2, 3)
	PRODUCT(20, 21, 26, 27, 4, 5)
	PRODUCT(18, 19, 28, 29, 6, 7)
	QUADNEXT
	RET

TEXT ·inverseQuadsVector(SB), NOSPLIT, $0-80
	MOVD xi_base+0(FP), R1
	MOVD xi_len+8(FP), R4
	MOVD xq_base+24(FP), R2
	MOVD twiddles_base+48(FP), R9
	MOVD quarter+72(FP), R5
	QUADSETUP

group:
	MOVD R9, R3
	MOVD R5, R0

loop:
	QUADLOAD
	PRODUCT(3, 2, 24, 25, 17, 16)
	PRODUCT(5, 4, 26, 27, 19, 18)
	PRODUCT(7, 6, 28, 29, 21, 20)
	SUMDIFF(0, 16, 22, 16)
	SUMDIFF(1, 17, 23, 17)
	SUMDIFF(18, 20, 24, 18)
	SUMDIFF(19, 21, 25, 19)
	SUMDIFF(22, 24, 0, 4)
	SUMDIFF(23, 25, 1, 5)
	SUMDIFF(16, 19, 6, 2)
	SUMDIFF(17, 18, 3, 7)
	QUADNEXT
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
