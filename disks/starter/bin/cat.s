; cat [FILE...]: copies files to standard output.

        .include "../lib/start.s"
        .include "../lib/input.s"

main:   jsr     r5, inputs
        .word   copy
        rts     pc

copy:   jsr     pc, fill
        beq     1$
        mov     r0, r2
        mov     #1, r0
        jsr     r5, unix
        .word   $WRITE
        bcc     copy
        clr     r1
        jmp     fail
1$:     rts     pc

usage:  .asciz  "cat [FILE...]"
