; mv FROM TO: renames a file within one device.

        .include "../lib/start.s"
        .include "../lib/names.s"
        .include "../lib/target.s"

main:   jsr     pc, twofiles
        mov     r2, r4
        mov     to, r1
        jsr     pc, kindof
        bcs     1$
        mov     #EXDEV, r0
        cmp     r4, info
        bne     2$
        jsr     r5, unix
        .word   $UNLINK
1$:     mov     r1, r2
        mov     from, r1
        jsr     r5, unix
        .word   $LINK
        bcc     3$
        mov     r2, r1
2$:     jmp     fail
3$:     jsr     r5, unix
        .word   $UNLINK
        bcs     2$
        rts     pc

usage:  .asciz  "mv FROM TO"
