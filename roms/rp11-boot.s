; The RP02 and RP03 bootstrap. Start it with the drive's number in R0.
;
; It reads blocks 0 and 1 to address 0 and jumps there, with the drive still in R0 and the
; address of RPCS in R1. If that fails it halts with RPER in R2; continue, and it tries again.

RPCS = 176714
RPER = -2                       ; offsets from RPCS
RPWC = 2
CLEAR = 1                       ; the functions, with GO
READ = 5
WORDS = 1000

        . = 173600
start:  mov     #2*WORDS+100, sp
        mov     #RPCS, r1
        mov     #CLEAR, (r1)    ; this zeroes the disk address and the bus address
1$:     tstb    (r1)
        bpl     1$
        mov     #-WORDS, RPWC(r1)
        mov     r0, r2
        swab    r2
        bis     #READ, r2
        mov     r2, (r1)
2$:     tstb    (r1)
        bpl     2$
        mov     RPER(r1), r2
        bne     failed
        clr     pc

failed: halt
        br      start

        .end    start
