; The RS11 bootstrap. There is one unit, so R0 is 0.
;
; It reads blocks 0 and 1 to address 0 and jumps there, with R0 as it was and the address
; of DCS in R1. If that fails it halts with DCS in R2; continue, and it tries again.

DCS = 177460
WC = 2                          ; offset from DCS
CLEAR = 400
READ = 5                        ; with GO
WORDS = 1000

        . = 173700
start:  mov     #2*WORDS+100, sp
        mov     #DCS, r1
        mov     #CLEAR, (r1)    ; this zeroes the disk address and the memory address
        mov     #-WORDS, WC(r1)
        mov     #READ, (r1)
1$:     tstb    (r1)
        bpl     1$
        mov     (r1), r2
        bmi     failed
        clr     pc

failed: halt
        br      start

        .end    start
