; wc [FILE...]: counts lines, words and characters.

        .include "../lib/start.s"
        .include "../lib/input.s"

main:   jsr     r5, inputs
        .word   count
        rts     pc

count:  mov     #lines, r0
        mov     #6, r1
1$:     clr     (r0)+
        sob     r1, 1$
        clr     r3                      ; set while in a word
2$:     jsr     pc, fill
        beq     6$
        add     r0, chars+2
        adc     chars
3$:     cmpb    (r1)+, #40
        blos    4$
        tst     r3
        bne     5$
        inc     r3
        add     #1, words+2
        adc     words
        br      5$
4$:     clr     r3
        cmpb    -1(r1), #NL
        bne     5$
        add     #1, lines+2
        adc     lines
5$:     sob     r0, 3$
        br      2$
6$:     mov     #lines, r2
        mov     #3, r3
7$:     mov     (r2)+, r0
        mov     (r2)+, r1
        mov     #8., width
        jsr     pc, putlong
        sob     r3, 7$
        jmp     named

lines:  .blkw   2
words:  .blkw   2
chars:  .blkw   2

usage:  .asciz  "wc [FILE...]"
