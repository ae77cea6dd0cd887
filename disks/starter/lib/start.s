; What every program begins with: the entry, the system calls, output and error messages.
; A routine takes and gives values in r0 and r1, and keeps r2 to r5, unless it says otherwise.

$EXIT = 1.
$FORK = 2.
$READ = 3.
$WRITE = 4.
$OPEN = 5.
$CLOSE = 6.
$WAIT = 7.
$CREAT = 8.
$LINK = 9.
$UNLINK = 10.
$EXEC = 11.
$CHDIR = 12.
$TIME = 13.
$MKNOD = 14.
$BREAK = 17.
$STAT = 18.
$SEEK = 19.
$MOUNT = 21.
$UMOUNT = 22.
$FSTAT = 28.
$STTY = 31.
$GTTY = 32.
$SLEEP = 35.
$SYNC = 36.
$KILL = 37.
$DUP = 41.
$PIPE = 42.
$TIMES = 43.
$SIGNAL = 48.

ENOENT = 2.
EINTR = 4.
ENOEXEC = 8.
EXDEV = 18.
EISDIR = 21.
ENOTDIR = 20.
SIGINT = 2.
SIGQUIT = 3.
IGNORE = 1
NL = 12
BSIZE = 512.
ENTRY = 16.                     ; a directory entry: an inode number and a name
NAMESZ = 14.

; Offsets in what stat gives, and the kinds of file in its mode.
ST.INO = 2
ST.MODE = 4
ST.NLINK = 6
ST.HIGH = 9.
ST.SIZE = 10.
ST.ADDR = 12.
ST.BYTES = 36.
KIND = 60000
ISDIR = 40000
ISDEV = 20000

start:  mov     sp, r0
        mov     (r0)+, argc
        mov     (r0)+, program
        mov     r0, argp
        jsr     pc, main
finish: jsr     pc, flush
        mov     status, r0
        sys     $EXIT

; The next argument in r0, or 0 and the Z bit if there is none.
nextarg: mov    @argp, r0
        add     #2, argp
        cmp     r0, #-1
        bne     1$
        sub     #2, argp
        clr     r0
1$:     tst     r0
        rts     pc

; jsr r5, unix / $CALL: a system call with r0 as it is, and r1, r2 and r3 as its argument words.
unix:   movb    (r5)+, 1$
        inc     r5
        mov     r1, 1$+2
        mov     r2, 1$+4
        mov     r3, 1$+6
        sys     0
        .word   1$
        rts     r5
1$:     .word   sys, 0, 0, 0

; Prints the character in r0. Keeps every register.
putc:   movb    r0, @outp
        inc     outp
        cmp     outp, #outbuf+BSIZE
        beq     flush
        rts     pc

; Keeps every register. Output that cannot be written ends the program.
flush:  mov     r0, -(sp)
        mov     outp, 1$
        sub     #outbuf, 1$
        beq     2$
        mov     #outbuf, outp
        mov     outfd, r0
        sys     $WRITE
        .word   outbuf
1$:     .word   0
        bcc     2$
        cmp     r0, #EINTR
        beq     2$
        mov     #1, r0
        sys     $EXIT
2$:     mov     (sp)+, r0
        rts     pc

; Prints the string at r0. Keeps r1.
puts:   mov     r1, -(sp)
        mov     r0, r1
1$:     movb    (r1)+, r0
        beq     2$
        jsr     pc, putc
        br      1$
2$:     mov     (sp)+, r1
        rts     pc

; jsr r5, say / .asciz / .even: prints the text that follows the call. Keeps every register.
say:    mov     r0, -(sp)
1$:     movb    (r5)+, r0
        beq     2$
        jsr     pc, putc
        br      1$
2$:     inc     r5
        bic     #1, r5
        mov     (sp)+, r0
        rts     r5

newline: mov    #NL, r0
        br      putc

; Prints r0 in decimal.
putn:   mov     r0, r1
        clr     r0
; Prints the 32 bits of r0 and r1 in decimal, at least `width` characters wide, and clears `width`.
putlong: mov    r2, -(sp)
        mov     r3, -(sp)
        clr     -(sp)
1$:     mov     r1, r3
        mov     r0, r1
        clr     r0
        div     #10., r0
        mov     r1, r2
        ashc    #-1, r2         ; halved, so that the quotient fits in 15 bits
        rol     r1
        bic     #177776, r1
        div     #10., r2
        asl     r2
        asl     r3
        add     r1, r3
        cmp     r3, #10.
        blo     2$
        sub     #10., r3
        inc     r2
2$:     add     #'0, r3
        mov     r3, -(sp)
        dec     width
        mov     r2, r1
        bis     r0, r2
        bne     1$
        mov     #40, r0
3$:     dec     width
        bmi     4$
        jsr     pc, putc
        br      3$
4$:     mov     (sp)+, r0
        beq     5$
        jsr     pc, putc
        br      4$
5$:     clr     width
        mov     (sp)+, r3
        mov     (sp)+, r2
        rts     pc

; Reports error number r0 about the name at r1, on standard error, and makes the exit status 1.
complain: mov   r0, -(sp)
        jsr     pc, blame
        mov     #errors, r0
1$:     cmpb    (r0)+, (sp)
        beq     3$
2$:     tstb    (r0)+
        bne     2$
        tstb    (r0)
        bne     1$
        jsr     r5, say
        .asciz  /error /
        .even
        mov     (sp), r0
        jsr     pc, putn
        br      4$
3$:     jsr     pc, puts
4$:     tst     (sp)+
; Ends a message that `blame` began.
blamed: jsr     pc, newline
        jsr     pc, flush
        mov     #1, outfd
        rts     pc

; Begins a message on standard error, with the program's name and the name at r1, if that is not 0.
blame:  jsr     pc, flush
        mov     #2, outfd
        mov     #1, status
        mov     program, r0
        jsr     pc, 1$
        mov     r1, r0
        beq     2$
1$:     jsr     pc, puts
        jsr     r5, say
        .asciz  /: /
        .even
2$:     rts     pc

; As complain, and ends the program.
fail:   jsr     pc, complain
        jmp     finish

; jsr r5, refuse / .asciz: ends the program with that message about the name at r1.
refuse: jsr     pc, blame
        mov     r5, r0
        jsr     pc, puts
        jsr     pc, blamed
        jmp     finish

; The next argument in r0. If there is none, ends the program with its `usage` text.
needarg: jsr    pc, nextarg
        beq     misuse
        rts     pc
misuse: mov     #2, outfd
        jsr     r5, say
        .asciz  /usage: /
        .even
        mov     #usage, r0
        jsr     pc, puts
        jsr     pc, newline
        mov     #2, status
        jmp     finish

argc:   .word   0
argp:   .word   0
program: .word  0
status: .word   0
width:  .word   0
outfd:  .word   1
outp:   .word   outbuf
errors: .asciz  <1.>/not permitted/
        .asciz  <2.>/no such file or directory/
        .asciz  <3.>/no such process/
        .asciz  <5.>"I/O error"
        .asciz  <6.>/no such device or address/
        .asciz  <7.>/too many arguments/
        .asciz  <11.>/too many processes/
        .asciz  <12.>/not enough memory/
        .asciz  <13.>/permission denied/
        .asciz  <15.>/not a block device/
        .asciz  <16.>/busy/
        .asciz  <17.>/already exists/
        .asciz  <18.>/on another device/
        .asciz  <20.>/not a directory/
        .asciz  <21.>/is a directory/
        .asciz  <22.>/invalid argument/
        .asciz  <27.>/file too large/
        .asciz  <28.>/no space on the device/
        .asciz  <30.>/read-only file system/
        .byte   0
        .even

        .bss
outbuf: .blkb   BSIZE
        .text
