; time COMMAND...: says how long it takes. V6's time of day has only whole seconds.

        .include "../lib/start.s"
        .include "../lib/names.s"
        .include "../lib/run.s"

HZ = 60.

main:   mov     argp, r2
        jsr     pc, needarg
1$:     jsr     pc, nextarg
        bne     1$
        clr     @argp
        sys     $TIME
        mov     r1, r4
        sys     $FORK
        br      3$
        bcs     4$
        sys     $SIGNAL
        .word   SIGINT, IGNORE
        sys     $WAIT
        swab    r1
        movb    r1, status
        sys     $TIME
        sub     r4, r1
        sys     $TIMES
        .word   ticks
        mov     #2, outfd
        jsr     r5, say
        .asciz  /real /
        .even
        mov     r1, r0
        jsr     pc, putn
        jsr     r5, say
        .asciz  / s, user /
        .even
        mov     #ticks+4, r4
        jsr     pc, seconds
        jsr     r5, say
        .asciz  / s, system /
        .even
        jsr     pc, seconds
        jsr     r5, say
        .asciz  / s/<NL>
        .even
        rts     pc
3$:     jmp     run
4$:     clr     r1
        jmp     fail

; Prints the ticks at r4, to a tenth of a second, and steps over them.
seconds: mov    (r4)+, r0
        mov     (r4)+, r1
        div     #HZ, r0
        mov     r1, r3
        jsr     pc, putn
        mov     #'., r0
        jsr     pc, putc
        clr     r2
        div     #HZ/10., r2
        mov     r2, r0
        jmp     putn

ticks:  .blkw   6

usage:  .asciz  "time COMMAND..."
