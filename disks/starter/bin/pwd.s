; pwd: prints the working directory, as far up as the root of its device.

        .include "../lib/start.s"
        .include "../lib/names.s"

main:   mov     #trail+PATHSZ, r4
1$:     mov     #dot, r1
        jsr     pc, kindof
        mov     info+ST.INO, r3
        cmp     r3, #1
        beq     5$
        mov     #dotdot, r1
        jsr     pc, opendir
        bcs     6$
2$:     jsr     pc, readdir
        beq     5$
        cmp     dirino, r3
        bne     2$
        mov     #dirname, r0
3$:     tstb    (r0)+
        bne     3$
        dec     r0
4$:     movb    -(r0), -(r4)
        cmp     r0, #dirname
        bhi     4$
        movb    #'/, -(r4)
        sys     $CHDIR
        .word   dotdot
        cmp     r4, #trail+ENTRY
        bhi     1$
5$:     tstb    (r4)
        bne     7$
        movb    #'/, -(r4)
7$:     mov     r4, r0
        jsr     pc, puts
        jmp     newline
6$:     jmp     fail

        .bss
trail:  .blkb   PATHSZ+2
        .text

usage:  .asciz  "pwd"
