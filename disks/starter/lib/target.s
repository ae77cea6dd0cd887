; For cp and mv: takes their two arguments into `from` and `to`. If `to` is a directory, the file goes in it.
; Leaves the source's mode in `mode`.
twofiles: jsr   pc, needarg
        mov     r0, from
        jsr     pc, needarg
        mov     r0, to
        jsr     pc, nextarg
        beq     1$
        jmp     misuse
1$:     mov     from, r1
        jsr     pc, kindof
        bcs     4$
        cmp     r0, #ISDIR
        beq     3$
        mov     info+ST.MODE, mode
        mov     info, r2
        mov     info+ST.INO, r3
        mov     to, r1
        jsr     pc, kindof
        bcs     2$
        cmp     r0, #ISDIR
        bne     5$
        mov     from, r0
        jsr     pc, basename
        mov     to, r0
        jsr     pc, join
        mov     r1, to
        jsr     pc, kindof
        bcs     2$
        cmp     r0, #ISDIR
        beq     3$
5$:     cmp     r2, info
        bne     2$
        cmp     r3, info+ST.INO
        bne     2$
        jsr     r5, refuse
        .asciz  /is the same file/
        .even
2$:     rts     pc
3$:     mov     #EISDIR, r0
4$:     jmp     fail

from:   .word   0
to:     .word   0
mode:   .word   0
