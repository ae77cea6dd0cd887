; rmdir DIRECTORY...: removes empty directories.

        .include "../lib/start.s"
        .include "../lib/names.s"

main:   jsr     pc, needarg
1$:     jsr     pc, trim
        mov     r0, r4
        jsr     pc, check
        mov     #dotdot, r1
        jsr     pc, inside
        mov     #dot, r1
        jsr     pc, inside
        mov     r4, r1
        jsr     pc, remove
        jsr     pc, nextarg
        bne     1$
        rts     pc

inside: mov     r4, r0
        jsr     pc, join
remove: jsr     r5, unix
        .word   $UNLINK
        bcs     failed
        rts     pc

check:  jsr     pc, basename
        movb    (r1)+, r0
        beq     3$
        cmpb    r0, #'.
        bne     4$
        movb    (r1), r0
        beq     3$
        cmpb    r0, #'.
        beq     3$
4$:     mov     r4, r1
        jsr     pc, kindof
        bcs     failed
        cmp     r0, #ISDIR
        beq     1$
        mov     #ENOTDIR, r0
        br      failed
1$:     cmp     info+ST.INO, #1
        beq     3$
        jsr     pc, opendir
        bcs     failed
        mov     #3, r2
2$:     jsr     pc, readdir
        beq     5$
        sob     r2, 2$
        mov     r4, r1
        jsr     r5, refuse
        .asciz  /is not empty/
        .even
3$:     mov     r4, r1
        jsr     r5, refuse
        .asciz  /cannot be removed by that name/
        .even
5$:     rts     pc

failed: jmp     fail

usage:  .asciz  "rmdir DIRECTORY..."
