; The RL01 and RL02 bootstrap. Start it with the drive's number in R0.
;
; An RL seeks by distance, so it first asks where the arm is. It then reads blocks
; 0 and 1 to address 0 and jumps there, with the drive still in R0 and the address
; of RLCS in R1. If a step fails it halts with RLCS in R2; continue, and it tries again.

RLCS = 174400
RLBA = 2                        ; offsets from RLCS
RLDA = 4
RLMP = 6
STATUS = 4                      ; the functions
SEEK = 6
HEADER = 10
READ = 14
CLEAR = 13                      ; in RLDA, for STATUS: clear the drive's errors
WORDS = 1000

        . = 173200
start:  mov     #2*WORDS+100, sp
        mov     #RLCS, r1
        mov     #CLEAR, RLDA(r1)
        jsr     r5, do
        .word   STATUS
        jsr     r5, do
        .word   HEADER
        mov     RLMP(r1), r2
        bic     #177, r2        ; the cylinder is the distance back to 0
        inc     r2
        mov     r2, RLDA(r1)
        jsr     r5, do
        .word   SEEK
        clr     RLBA(r1)
        clr     RLDA(r1)
        mov     #-WORDS, RLMP(r1)
        jsr     r5, do
        .word   READ
        clr     pc

; Gives the drive the function that follows the call, and waits for it.
do:     mov     r0, r2
        swab    r2
        bis     (r5)+, r2
        mov     r2, (r1)
1$:     tstb    (r1)
        bpl     1$
        mov     (r1), r2
        bmi     failed
        rts     r5

failed: halt
        reset
        br      start

        .end    start
