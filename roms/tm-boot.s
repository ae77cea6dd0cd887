; The TM11 bootstrap. Start it with the drive's number in R0.
;
; It rewinds the tape, passes over the first record, which is a label on DEC's tapes,
; reads the second to address 0 and jumps there. The drive is still in R0, and the
; address of MTC is in R1. If a step fails it halts with MTS in R2; continue, and it
; tries again.

MTC = 172522
MTS = -2                        ; offsets from MTC
MTBRC = 2
MTCMA = 4
READ = 60003                    ; the functions, with GO and nine-track density
SPACE = 60011
REWIND = 60017
LONGEST = 20000                 ; bytes

        . = 165000
start:  mov     #1, r3          ; records to pass over
skip:   mov     #LONGEST, sp    ; tm-old-boot.s joins here
        mov     #MTC, r1
        mov     #REWIND, r2
        br      go
passed: mov     #READ, r2
        mov     #-LONGEST, MTBRC(r1)
        clr     MTCMA(r1)
        dec     r3
        bmi     go
        mov     #SPACE, r2
        mov     #-1, MTBRC(r1)

; The record may cover the stack, so no subroutine is used.
go:     swab    r0
        bis     r0, r2
        swab    r0
        mov     r2, (r1)
1$:     tstb    (r1)
        bpl     1$
        mov     MTS(r1), r2
        tst     (r1)
        bmi     failed
        tst     r3
        bpl     passed
        clr     r2
        clr     r3
        clr     pc

failed: halt
        reset
        br      start

        .end    start
