; kill PROCESS...: ends processes.

        .include "../lib/start.s"
        .include "../lib/number.s"

main:   jsr     pc, needarg
1$:     mov     r0, r4
        jsr     pc, number
        sys     $KILL
        .word   9.
        bcc     2$
        mov     r4, r1
        jsr     pc, complain
2$:     jsr     pc, nextarg
        bne     1$
        rts     pc

usage:  .asciz  "kill PROCESS..."
