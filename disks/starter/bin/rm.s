; rm FILE...: removes files.

        .include "../lib/start.s"
        .include "../lib/names.s"

main:   jsr     pc, needarg
1$:     mov     r0, r1
        jsr     pc, kindof
        bcs     3$
        cmp     r0, #ISDIR
        bne     2$
        mov     #EISDIR, r0
        br      3$
2$:     jsr     r5, unix
        .word   $UNLINK
        bcc     4$
3$:     jsr     pc, complain
4$:     jsr     pc, nextarg
        bne     1$
        rts     pc

usage:  .asciz  "rm FILE..."
