; Replaces this program with the command whose arguments, ended by 0, are at r2. It looks here and then in /bin,
; and gives a file that is no program to the shell. The word before the arguments may be changed.
run:    mov     (r2), r1
        jsr     pc, 2$
        mov     r0, r4
        mov     #5$, r0
        jsr     pc, join
        jsr     pc, 2$
        cmp     r0, #ENOENT
        bne     1$
        mov     r4, r0
1$:     mov     (r2), r1
        cmp     r0, #ENOENT
        beq     4$
        jmp     fail
2$:     jsr     r5, unix
        .word   $EXEC
        cmp     r0, #ENOEXEC
        bne     3$
        mov     r1, (r2)
        mov     #6$, r1
        mov     r1, -(r2)
        br      2$
3$:     rts     pc
4$:     jsr     r5, refuse
        .asciz  /no such command; try help/
5$:     .asciz  "/bin"
6$:     .asciz  "/bin/sh"
        .even
