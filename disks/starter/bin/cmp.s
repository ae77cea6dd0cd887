; cmp FILE FILE: says where two files first differ.

        .include "../lib/start.s"

; Each file has a record of these.
NAME = 0
FD = 2
NEXT = 4
LEFT = 6
DATA = 10

main:   mov     #first, r4
        jsr     pc, begin
        mov     #second, r4
        jsr     pc, begin
        clr     r2
        clr     r3
1$:     add     #1, r3
        adc     r2
        mov     #first, r4
        jsr     pc, getc
        mov     r0, r5
        mov     #second, r4
        jsr     pc, getc
        cmp     r0, r5
        bne     2$
        tst     r0
        bpl     1$
        rts     pc
2$:     inc     status
        tst     r0
        bmi     3$
        mov     #first, r4
        tst     r5
        bmi     3$
        jsr     r5, say
        .asciz  /the files differ at byte /
        .even
        mov     r2, r0
        mov     r3, r1
        jsr     pc, putlong
        jmp     newline
3$:     mov     NAME(r4), r0
        jsr     pc, puts
        jsr     r5, say
        .asciz  / is shorter/<NL>
        .even
        rts     pc

begin:  jsr     pc, needarg
        mov     r0, NAME(r4)
        mov     r0, r1
        clr     r2
        jsr     r5, unix
        .word   $OPEN
        bcs     failed
        mov     r0, FD(r4)
        rts     pc

; The next byte of the file at r4, or -1.
getc:   dec     LEFT(r4)
        bpl     2$
        mov     r4, 1$
        add     #DATA, 1$
        mov     1$, NEXT(r4)
        mov     FD(r4), r0
        sys     $READ
1$:     .word   0, BSIZE
        bcs     failed
        dec     r0
        mov     r0, LEFT(r4)
        bmi     3$
2$:     clr     r0
        bisb    @NEXT(r4), r0
        inc     NEXT(r4)
3$:     rts     pc

failed: mov     NAME(r4), r1
        jmp     fail

        .bss
first:  .blkb   DATA+BSIZE
second: .blkb   DATA+BSIZE
        .text

usage:  .asciz  "cmp FILE FILE"
