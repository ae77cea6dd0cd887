; For programs that read each file they are given, or else standard input.

; jsr r5, inputs / routine: calls the routine, which may change any register, once for each open file.
inputs: mov     (r5)+, 4$
        mov     r5, -(sp)
        cmp     @argp, #-1
        bne     1$
        jsr     pc, @4$
1$:     jsr     pc, nextarg
        beq     3$
        mov     r0, inname
        mov     r0, r1
        clr     r2
        jsr     r5, unix
        .word   $OPEN
        bcs     2$
        mov     r0, infd
        jsr     pc, @4$
        mov     infd, r0
        sys     $CLOSE
        br      1$
2$:     jsr     pc, complain
        br      1$
3$:     mov     (sp)+, r5
        rts     r5
4$:     .word   0

; Reads the next block: its length in r0 and its address in r1. At the end, or on an error, sets the Z bit.
fill:   mov     infd, r0
        sys     $READ
        .word   block, BSIZE
        bcc     1$
        mov     inname, r1
        jsr     pc, complain
        clr     r0
1$:     mov     #block, r1
        tst     r0
        rts     pc

; Ends a line of results with the file's name.
named:  tst     inname
        beq     1$
        mov     #40, r0
        jsr     pc, putc
        mov     inname, r0
        jsr     pc, puts
1$:     jsr     pc, newline
        jmp     flush

infd:   .word   0
inname: .word   0
        .bss
block:  .blkb   BSIZE
        .text
