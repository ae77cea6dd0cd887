; ls [-la] [FILE...]: lists directories, in order. -l gives mode, links and size; -a names that begin with a dot.

        .include "../lib/start.s"
        .include "../lib/names.s"

SLOT = NAMESZ+2
COLUMNS = 5

main:   mov     #1, r0
        sys     $GTTY
        .word   info
        bcc     1$
        mov     #1, across
1$:     jsr     pc, nextarg
        beq     4$
        cmpb    (r0), #'-
        bne     5$
        inc     r0
2$:     movb    (r0)+, r1
        beq     1$
        mov     #long, r2
        cmp     r1, #'l
        beq     3$
        mov     #all, r2
        cmp     r1, #'a
        beq     3$
        jmp     misuse
3$:     inc     (r2)
        br      2$
4$:     mov     #dot, r0
5$:     cmp     @argp, #-1
        beq     6$
        inc     titles
6$:     jsr     pc, list
        jsr     pc, nextarg
        bne     6$
        rts     pc

list:   mov     r0, r5
        mov     r0, r1
        jsr     pc, kindof
        bcs     2$
        cmp     r0, #ISDIR
        beq     1$
        mov     r5, r4
        jsr     pc, show
        jmp     newline
1$:     jsr     pc, opendir
        bcc     3$
2$:     jmp     complain
3$:     tst     titles
        beq     4$
        mov     r5, r0
        jsr     pc, puts
        jsr     r5, say
        .asciz  /:/<NL>
        .even
4$:     jsr     pc, gather
        mov     #sorted, r3
5$:     mov     across, r2
6$:     cmp     r3, last
        bhis    9$
        mov     (r3)+, r4
        tst     long
        beq     7$
        mov     r5, r0
        mov     r4, r1
        jsr     pc, join
        jsr     pc, kindof
        mov     #1, r2
7$:     jsr     pc, show
        cmp     r3, last
        bhis    8$
        dec     r2
        beq     8$
        mov     #SLOT, r1
10$:    dec     r1
        tstb    (r4)+
        bne     10$
        mov     #40, r0
11$:    jsr     pc, putc
        sob     r1, 11$
        br      6$
8$:     jsr     pc, newline
        br      5$
9$:     rts     pc

; Reads the directory's names, and keeps `sorted` pointing at them in order, up to `last`. They are stored from
; `full` on, in memory that is asked for to suit the directory.
gather: mov     #sorted, last
        mov     info+ST.SIZE, r1
        mov     r1, r4
        ash     #-3, r4
        bic     #160001, r4
        add     #sorted, r4
        mov     r4, full
        add     r4, r1
        bcc     7$
        mov     #-100, r1
7$:     jsr     r5, unix
        .word   $BREAK
        bcc     1$
        mov     r5, r1
        jmp     fail
1$:     jsr     pc, readdir
        beq     5$
        cmp     last, full
        bhis    5$
        tst     all
        bne     2$
        cmpb    dirname, #'.
        beq     1$
2$:     mov     #dirname, r0
        mov     r4, r2
6$:     mov     (r0)+, (r4)+
        cmp     r0, #dirname+SLOT
        blo     6$
        mov     last, r3
        add     #2, last
3$:     cmp     r3, #sorted
        beq     4$
        mov     -2(r3), r0
        mov     r2, r1
        jsr     pc, compare
        blos    4$
        mov     -(r3), 2(r3)
        br      3$
4$:     mov     r2, (r3)
        br      1$
5$:     rts     pc

; Prints the name at r4, and with -l what `info` says of it.
show:   tst     long
        beq     6$
        mov     r2, -(sp)
        mov     info+ST.MODE, r2
        mov     r2, r0
        ash     #-13., r0
        bic     #^C3, r0
        movb    kinds(r0), r0
        jsr     pc, putc
        ash     #7, r2
        mov     #rights, r1
1$:     movb    (r1)+, r0
        beq     3$
        asl     r2
        bcs     2$
        mov     #'-, r0
2$:     jsr     pc, putc
        br      1$
3$:     mov     #3, width
        movb    info+ST.NLINK, r0
        jsr     pc, putn
        bit     #ISDEV, info+ST.MODE
        beq     4$
        mov     #5, width
        movb    info+ST.ADDR+1, r0
        jsr     pc, putn
        mov     #',, r0
        jsr     pc, putc
        mov     #3, width
        movb    info+ST.ADDR, r0
        jsr     pc, putn
        br      5$
4$:     mov     #9., width
        clr     r0
        bisb    info+ST.HIGH, r0
        mov     info+ST.SIZE, r1
        jsr     pc, putlong
5$:     mov     #40, r0
        jsr     pc, putc
        mov     (sp)+, r2
6$:     mov     r4, r0
        jmp     puts

long:   .word   0
all:    .word   0
titles: .word   0
last:   .word   0
full:   .word   0
across: .word   COLUMNS
kinds:  .ascii  /-cdb/
rights: .asciz  /rwxrwxrwx/

        .bss
sorted:
        .text

usage:  .asciz  "ls [-la] [FILE...]"
