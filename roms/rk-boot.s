; The RK05 bootstrap. Start it with the drive's number in R0.
;
; It reads blocks 0 and 1 to address 0 and jumps there, with the drive still in
; R0 and the address of RKCS in R1, as boot blocks expect of DEC's ROMs. If the
; read fails it halts with RKER in R2; continue, and it tries again.

RKCS = 177404
RKER = -2                       ; offsets from RKCS
RKWC = 2
RKBA = 4
RKDA = 6
READ = 5                        ; the read function, with GO
WORDS = 1000

        . = 173000
start:  mov     #2*WORDS, sp
        mov     #RKCS, r1
        mov     r0, r2
        ash     #13., r2
        mov     r2, RKDA(r1)
        clr     RKBA(r1)
        mov     #-WORDS, RKWC(r1)
        mov     #READ, (r1)
1$:     tstb    (r1)
        bpl     1$
        mov     RKER(r1), r2
        bne     failed
        clrb    (r1)
        clr     pc

failed: halt
        reset
        br      start

        .end    start
