; The decimal number at r0, in r0. It may end in b, for blocks, or k. Anything else ends the program.
number: mov     r2, -(sp)
        mov     r3, -(sp)
        mov     r0, -(sp)
        mov     r0, r2
        clr     r1
1$:     movb    (r2)+, r3
        sub     #'0, r3
        cmp     r3, #9.
        bhi     2$
        cmp     r1, #6553.
        bhi     5$
        mul     #10., r1
        add     r3, r1
        bcs     5$
        br      1$
2$:     dec     r2
        cmp     r2, (sp)
        beq     5$
        clr     r0
        cmpb    (r2), #'b
        beq     3$
        cmpb    (r2), #'k
        bne     4$
        ashc    #1, r0
3$:     ashc    #9., r0
        inc     r2
4$:     tst     r0
        bne     5$
        tstb    (r2)
        bne     5$
        mov     r1, r0
        tst     (sp)+
        mov     (sp)+, r3
        mov     (sp)+, r2
        rts     pc
5$:     mov     (sp), r1
        jsr     r5, refuse
        .asciz  /not a number from 0 to 65535/
        .even
