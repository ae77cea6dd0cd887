; mkdir DIRECTORY...: makes directories. V6 has no call for it, so . and .. are linked by hand.

        .include "../lib/start.s"
        .include "../lib/names.s"

main:   jsr     pc, needarg
1$:     jsr     pc, trim
        mov     r0, r4
        jsr     pc, make
        bcc     2$
        mov     r4, r1
        jsr     pc, complain
2$:     jsr     pc, nextarg
        bne     1$
        rts     pc

make:   mov     r4, r1
        mov     #ISDIR!777, r2
        clr     r3
        jsr     r5, unix
        .word   $MKNOD
        bcs     1$
        mov     r4, r0
        mov     #dot, r1
        jsr     pc, join
        mov     r1, r2
        mov     r4, r1
        jsr     r5, unix
        .word   $LINK
        bcs     1$
        mov     r4, r0
        mov     #dotdot, r1
        jsr     pc, join
        mov     r4, r0
        jsr     pc, basename
        mov     r1, r3                  ; with its last name cut off, the path is the parent's
        movb    (r3), -(sp)
        clrb    (r3)
        mov     r4, r1
        jsr     r5, unix
        .word   $LINK
        movb    (sp)+, (r3)
1$:     rts     pc

usage:  .asciz  "mkdir DIRECTORY..."
