; cp FROM TO: copies a file.

        .include "../lib/start.s"
        .include "../lib/input.s"
        .include "../lib/names.s"
        .include "../lib/target.s"

main:   jsr     pc, twofiles
        mov     from, r1
        mov     r1, inname
        clr     r2
        jsr     r5, unix
        .word   $OPEN
        bcs     2$
        mov     r0, infd
        mov     to, r1
        mov     mode, r2
        jsr     r5, unix
        .word   $CREAT
        bcs     2$
        mov     r0, r4
1$:     jsr     pc, fill
        beq     3$
        mov     r0, r2
        mov     r4, r0
        jsr     r5, unix
        .word   $WRITE
        bcc     1$
        mov     to, r1
2$:     jmp     fail
3$:     rts     pc

usage:  .asciz  "cp FROM TO"
