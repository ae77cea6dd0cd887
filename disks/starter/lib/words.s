; The shell's reader. It turns a line into `tokens`: the address of each word, or an operator's character, and a 0.

TOKENSZ = 200.
WORDSZ = 2000.
APPEND = 1                              ; the token for >>

; Sets the C bit, and leaves nothing to do, if the line is faulty.
readline: mov   #tokens, r5
        mov     #wordbuf, r4
        clr     fault
1$:     jsr     pc, getc
2$:     cmp     r0, #NL
        beq     6$
        cmp     r0, #'#
        beq     5$
        jsr     pc, special
        bne     4$
        cmp     r0, #40
        blos    1$
        mov     r0, r2
        jsr     pc, getc
        cmp     r2, #'>
        bne     3$
        cmp     r0, r2
        bne     3$
        mov     #APPEND, r2
        jsr     pc, getc
3$:     jsr     pc, token
        br      2$
4$:     jsr     pc, word
        br      2$
; A # begins a comment in a script, or at the start of a line. Elsewhere in a typed line it is a letter, as in V6's shell.
5$:     tst     talking
        beq     8$
        cmp     r5, #tokens
        bne     4$
8$:     jsr     pc, getc
        cmp     r0, #NL
        bne     8$
6$:     clr     (r5)
        mov     fault, r0
        beq     7$
        sec
7$:     rts     pc

; Reads the word that begins with r0, and gives the character after it. r3 is the quote that is open.
word:   mov     r4, r2
        clr     r3
        clr     wild
1$:     tst     r3
        beq     2$
        cmp     r0, r3
        beq     7$
        cmp     r0, #NL
        bne     5$
        mov     #unclosed, fault
        br      8$
2$:     jsr     pc, special
        beq     8$
        cmp     r0, #''
        beq     7$
        cmp     r0, #'"
        beq     7$
        cmp     r0, #'$
        beq     9$
        cmp     r0, #'\
        bne     3$
        jsr     pc, getc
        cmp     r0, #NL
        beq     6$
        br      5$
3$:     cmp     r0, #'*
        beq     4$
        cmp     r0, #'?
        bne     5$
4$:     inc     wild
5$:     jsr     pc, keep
6$:     jsr     pc, getc
        br      1$
7$:     xor     r0, r3
        br      6$
8$:     mov     r0, -(sp)
        clr     r0
        jsr     pc, keep
        jsr     pc, expand
        mov     (sp)+, r0
        rts     pc
9$:     jsr     pc, getc                ; $1 to $9 are a script's arguments
        mov     r0, r1
        sub     #'0, r1
        cmp     r1, #9.
        blos    10$
        mov     r0, r1
        mov     #'$, r0
        jsr     pc, keep
        mov     r1, r0
        br      1$
10$:    cmp     r1, given
        bge     6$
        asl     r1
        add     params, r1
        mov     (r1), r1
        jsr     pc, keeps
        br      6$

; Sets the Z bit if the character in r0 ends a word.
special: cmp    r0, #40
        blos    2$
        mov     #operators, r1
1$:     cmpb    r0, (r1)+
        beq     2$
        tstb    (r1)
        bne     1$
        clz
        rts     pc
2$:     sez
        rts     pc

keeps:  movb    (r1)+, r0
        beq     1$
        jsr     pc, keep
        br      keeps
1$:     rts     pc

keep:   cmp     r4, #wordbuf+WORDSZ
        bhis    toolong
        movb    r0, (r4)+
        rts     pc

token:  cmp     r5, #TOKENSZ*2+tokens
        bhis    toolong
        mov     r2, (r5)+
        rts     pc

toolong: mov    #overflow, fault
        rts     pc

; Makes tokens of the word at r2: the files that * and ? in its last name match, in order, or else itself.
expand: tst     wild
        beq     token
        tst     fault
        bne     token
        mov     r2, pattern
        mov     r5, matches
        mov     r2, r0
        jsr     pc, basename
        mov     r1, r3
        movb    (r3), -(sp)
        clrb    (r3)
        mov     r2, r1
        jsr     pc, opendir
        movb    (sp)+, (r3)
        bcs     6$
1$:     jsr     pc, readdir
        beq     5$
        mov     #dirname, r0
        cmpb    (r0), #'.
        beq     1$
        mov     r3, r1
        jsr     pc, match
        bne     1$
        mov     r4, r2
        mov     pattern, r1
2$:     cmp     r1, r3
        beq     3$
        movb    (r1)+, r0
        jsr     pc, keep
        br      2$
3$:     mov     #dirname, r1
        jsr     pc, keeps
        jsr     pc, keep
        jsr     pc, token
        jsr     pc, sink
        br      1$
5$:     mov     dirfd, r0
        sys     $CLOSE
        mov     #-1, dirfd
6$:     mov     pattern, r2
        cmp     r5, matches
        beq     token
        rts     pc

; Moves the last token down among the matches, to its place in order.
sink:   mov     r5, r2
1$:     tst     -(r2)
        cmp     r2, matches
        blos    2$
        mov     -2(r2), r0
        mov     (r2), r1
        jsr     pc, compare
        blos    2$
        mov     (r2), r0
        mov     -2(r2), (r2)
        mov     r0, -2(r2)
        br      1$
2$:     rts     pc

; Sets the Z bit if the name at r0 matches the pattern at r1.
match:  cmpb    (r1), #'*
        beq     2$
        tstb    (r0)
        beq     1$
        cmpb    (r1)+, (r0)+
        beq     match
        cmpb    -1(r1), #'?
        beq     match
        rts     pc
1$:     tstb    (r1)
        rts     pc
2$:     inc     r1
3$:     mov     r0, -(sp)
        mov     r1, -(sp)
        jsr     pc, match
        beq     4$
        mov     (sp)+, r1
        mov     (sp)+, r0
        tstb    (r0)+
        bne     3$
        clz
        rts     pc
4$:     cmp     (sp)+, (sp)+
        sez
        rts     pc

; The next character of input. A last line without its newline gets one. An interrupt starts the line again.
getc:   dec     unread
        bpl     2$
        mov     source, r0
        sys     $READ
        .word   linebuf, BSIZE
        bcs     3$
        mov     #linebuf, readp
        mov     r0, unread
        bne     getc
1$:     cmp     previous, #NL
        beq     4$
        mov     #NL, r0
        br      5$
2$:     movb    @readp, r0
        inc     readp
        bic     #^C377, r0
5$:     mov     r0, previous
        rts     pc
3$:     cmp     r0, #EINTR
        bne     4$
        jmp     abandon
4$:     jmp     finish

source: .word   0
unread: .word   0
readp:  .word   0
previous: .word NL
fault:  .word   0
wild:   .word   0
pattern: .word  0
matches: .word  0
params: .word   0
given:  .word   0
operators: .asciz /;&|<>/
unclosed: .asciz /a quote is not closed/
overflow: .asciz /the line is too long/
        .even

        .bss
tokens: .blkw   TOKENSZ+1
wordbuf: .blkb  WORDSZ+2
linebuf: .blkb  BSIZE
        .text
