; sum [FILE...]: prints a checksum, the same as V6's, and the number of blocks.

        .include "../lib/start.s"
        .include "../lib/input.s"

main:   jsr     r5, inputs
        .word   total
        rts     pc

total:  clr     r3
        clr     r4                      ; bytes read, in r4 and r5
        mov     #BSIZE-1, r5
1$:     jsr     pc, fill
        beq     3$
        add     r0, r5
        adc     r4
2$:     movb    (r1)+, r2
        add     r2, r3
        adc     r3
        sob     r0, 2$
        br      1$
3$:     mov     r3, r0
        jsr     pc, putn
        mov     #40, r0
        jsr     pc, putc
        ashc    #-9., r4
        mov     r5, r0
        jsr     pc, putn
        clr     inname
        jmp     named

usage:  .asciz  "sum [FILE...]"
