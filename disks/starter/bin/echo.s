; echo [WORD...]: prints its arguments.

        .include "../lib/start.s"

main:   jsr     pc, nextarg
        beq     2$
1$:     jsr     pc, puts
        jsr     pc, nextarg
        beq     2$
        jsr     r5, say
        .asciz  / /
        .even
        br      1$
2$:     jmp     newline

usage:  .asciz  "echo [WORD...]"
