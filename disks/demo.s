; The demonstration pack: a boot block that reads whichever cylinder you name.

RKCS = 177404
RKWC = 177406
RKBA = 177410
RKDA = 177412
RCSR = 177560
RBUF = 177562
XCSR = 177564
XBUF = 177566
READ = 5
BUFFER = 4000

start:  mov     #BUFFER, sp
        mov     #hello, r1
        jsr     pc, print
ask:    mov     #prompt, r1
        jsr     pc, print
        clr     r3
1$:     tstb    @#RCSR
        bpl     1$
        movb    @#RBUF, r0
        bic     #177600, r0
        cmp     r0, #15
        beq     2$
        cmp     r0, #'0
        blo     1$
        cmp     r0, #'9
        bhi     1$
        jsr     pc, put
        mul     #10., r3
        add     r0, r3
        sub     #'0, r3
        br      1$
2$:     cmp     r3, #377
        blos    3$
        mov     #377, r3
3$:     ash     #5, r3
        mov     r3, @#RKDA
        mov     #BUFFER, @#RKBA
        mov     #-14000, @#RKWC
        mov     #READ, @#RKCS
4$:     tstb    @#RKCS
        bpl     4$
        mov     #done, r1
        tst     @#RKCS
        bpl     5$
        mov     #1, @#RKCS
        mov     #failed, r1
5$:     jsr     pc, print
        br      ask

print:  movb    (r1)+, r0
        beq     1$
        jsr     pc, put
        br      print
1$:     rts     pc

put:    tstb    @#XCSR
        bpl     put
        movb    r0, @#XBUF
        rts     pc

hello:  .asciz  /Type a number from 0 to 202 and Return, and the RK11 reads that cylinder./
prompt: .asciz  <15><12>/cylinder? /
done:   .asciz  / read/
failed: .asciz  / is not on the pack/
