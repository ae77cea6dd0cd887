; Strings and path names.

PATHSZ = 200.

; Compares the strings at r0 and r1, and leaves the condition codes of the first bytes that differ.
compare: cmpb   (r0), (r1)+
        bne     1$
        tstb    (r0)+
        bne     compare
1$:     rts     pc

; Makes `path` of the directory at r0, a slash, and the name at r1. Gives its address in r1.
join:   mov     r2, -(sp)
        mov     #path, r2
        jsr     pc, 2$
        movb    #'/, (r2)+
        mov     r1, r0
        jsr     pc, 2$
        clrb    (r2)
        mov     #path, r1
        mov     (sp)+, r2
        rts     pc
1$:     movb    (r0)+, (r2)+
2$:     cmp     r2, #path+PATHSZ
        bhis    3$
        tstb    (r0)
        bne     1$
3$:     rts     pc

; Gives in r1 the part of the path at r0 that follows its last slash.
basename: mov   r0, r1
1$:     cmpb    (r0), #'/
        bne     2$
        mov     r0, r1
        inc     r1
2$:     tstb    (r0)+
        bne     1$
        rts     pc

; Cuts slashes off the end of the path at r0, which is kept.
trim:   mov     r0, r1
1$:     tstb    (r1)+
        bne     1$
        dec     r1
2$:     dec     r1
        cmp     r1, r0
        blos    3$
        cmpb    (r1), #'/
        bne     3$
        clrb    (r1)
        br      2$
3$:     rts     pc

; Fills `info` for the path at r1, which is kept. Gives its kind in r0, or sets the C bit and gives the error.
kindof: mov     r1, 1$
        sys     $STAT
1$:     .word   0, info
        bcs     2$
        mov     info+ST.MODE, r0
        bic     #^CKIND, r0
2$:     rts     pc

; Reads the next entry in use from the directory that is open as `dirfd`. At the end, sets the Z bit.
readdir: cmp    dirp, dirend
        blo     1$
        mov     dirfd, r0
        sys     $READ
        .word   dirbuf, BSIZE
        bcs     3$
        mov     #dirbuf, dirp
        add     #dirbuf, r0
        mov     r0, dirend
        cmp     r0, #dirbuf
        beq     3$
1$:     mov     #dirino, r1
2$:     mov     @dirp, (r1)+
        add     #2, dirp
        cmp     r1, #dirino+ENTRY
        blo     2$
        tst     dirino
        beq     readdir
        rts     pc
3$:     sez
        rts     pc

; Opens the directory at r1 for readdir, in place of the last one. On failure sets the C bit.
opendir: mov    dirfd, r0
        bmi     1$
        sys     $CLOSE
1$:     mov     #-1, dirfd
        clr     dirend
        mov     r1, 2$
        sys     $OPEN
2$:     .word   0, 0
        bcs     3$
        mov     r0, dirfd
3$:     rts     pc

dot:    .asciz  /./
dotdot: .asciz  /../
        .even
dirfd:  .word   -1
        .bss
dirp:   .blkw
dirend: .blkw
dirino: .blkw
dirname: .blkb  NAMESZ+2
dirbuf: .blkb   BSIZE
info:   .blkb   ST.BYTES
path:   .blkb   PATHSZ+4
        .text
