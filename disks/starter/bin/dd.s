; dd [if=FILE] [of=FILE] [bs=N] [count=N] [skip=N] [seek=N]: copies records of bs bytes, one read for each.

        .include "../lib/start.s"
        .include "../lib/number.s"

main:   jsr     pc, options
        mov     bs, r1
        beq     2$
        add     #buffer+200, r1         ; V6's physio refuses a buffer that ends at the top of the data
        bcs     2$
        jsr     r5, unix
        .word   $BREAK
        bcs     2$
        mov     inname, r1
        beq     1$
        clr     r2
        jsr     r5, unix
        .word   $OPEN
        bcs     3$
        mov     r0, input
1$:     mov     outname, r1
        beq     copy
        mov     #666, r2
        jsr     r5, unix
        .word   $CREAT
        bcs     3$
        mov     r0, output
        br      copy
2$:     clr     r1
        jsr     r5, refuse
        .asciz  /bs is 1 to 48k/
        .even
3$:     jmp     fail

copy:   mov     input, r4
        mov     skip, r0
        jsr     pc, pass
        mov     output, r4
        mov     seek, r0
        jsr     pc, pass
1$:     mov     ins, r0
        add     ins+2, r0
        cmp     r0, count
        bhis    report
        mov     input, r0
        mov     #buffer, r1
        mov     bs, r2
        jsr     r5, unix
        .word   $READ
        bcs     2$
        mov     r0, r2
        beq     report
        mov     #ins, r4
        jsr     pc, tally
        mov     output, r0
        jsr     r5, unix
        .word   $WRITE
        bcs     3$
        mov     r0, r2
        mov     #outs, r4
        jsr     pc, tally
        br      1$
2$:     mov     inname, r1
        br      4$
3$:     mov     outname, r1
4$:     jsr     pc, complain

report: mov     #2, outfd
        mov     #ins, r4
        jsr     pc, 1$
        jsr     r5, say
        .asciz  / records in/<NL>
        .even
        jsr     pc, 1$
        jsr     r5, say
        .asciz  / records out/<NL>
        .even
        rts     pc
1$:     mov     (r4)+, r0
        jsr     pc, putn
        mov     #'+, r0
        jsr     pc, putc
        mov     (r4)+, r0
        jmp     putn

; Counts a record of r2 bytes at r4, as whole or as partial.
tally:  cmp     r2, bs
        beq     1$
        tst     (r4)+
1$:     inc     (r4)
        rts     pc

; Seeks file r4 on by r0 records: so many blocks, then so many bytes.
pass:   beq     1$
        mov     bs, r3
        ash     #-9., r3
        bic     #177600, r3
        mul     r0, r3
        mov     bs, r1
        bic     #^C777, r1
        mul     r1, r0
        mov     r1, -(sp)
        ashc    #-9., r0
        add     r3, r1
        mov     r4, r0
        mov     #3, r2
        jsr     r5, unix
        .word   $SEEK
        mov     (sp)+, r1
        bic     #^C777, r1
        mov     r4, r0
        mov     #1, r2
        jsr     r5, unix
        .word   $SEEK
        bcc     1$
        clr     r1
        jmp     fail
1$:     rts     pc

; The names go with the words from `inname` on, in order. The first two take a file, and the others a number.
options: jsr    pc, nextarg
        beq     6$
        mov     #names, r2
        mov     #inname, r3
1$:     mov     r0, r1
2$:     cmpb    (r1)+, (r2)
        bne     4$
        cmpb    (r2)+, #'=
        bne     2$
        mov     r1, r0
        cmp     r3, #bs
        blo     3$
        jsr     pc, number
3$:     mov     r0, (r3)
        br      options
4$:     cmpb    (r2)+, #'=
        bne     4$
        tst     (r3)+
        tstb    (r2)
        bne     1$
        jmp     misuse
6$:     rts     pc

inname: .word   0
outname: .word  0
bs:     .word   BSIZE
count:  .word   -1
skip:   .word   0
seek:   .word   0
input:  .word   0
output: .word   1
ins:    .word   0, 0
outs:   .word   0, 0
names:  .asciz  /if=of=bs=count=skip=seek=/

        .bss
buffer:
        .text

usage:  .asciz  "dd [if=FILE] [of=FILE] [bs=N] [count=N] [skip=N] [seek=N]"
