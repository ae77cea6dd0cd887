; sh [FILE [ARGUMENT...]]: the shell. It knows ; & | < > >> * ? quotes, $1 to $9, cd, wait and exit.

        .include "../lib/start.s"
        .include "../lib/names.s"
        .include "../lib/run.s"
        .include "../lib/words.s"

LONGEST = 20.                           ; commands in a pipeline

main:   mov     sp, base
        mov     argp, params
        mov     argc, given
        dec     given
        jsr     pc, nextarg
        beq     1$
        mov     r0, r1
        clr     r2
        jsr     r5, unix
        .word   $OPEN
        mov     r0, source
        bcc     prompt
        jmp     fail
1$:     sys     $GTTY
        .word   info
        bcs     prompt
        inc     talking
        jsr     pc, listen

prompt: mov     base, sp
        tst     talking
        beq     1$
        jsr     r5, say
        .asciz  /# /
        .even
        jsr     pc, flush
1$:     jsr     pc, readline
        bcs     syntax
        mov     #tokens, r5
2$:     tst     (r5)
        beq     prompt
        jsr     pc, pipeline
        br      2$

abandon: jsr    pc, newline
        br      prompt

; Gives the message at r0, and drops the rest of the line.
syntax: mov     r0, r2
        clr     r1
        jsr     pc, blame
        mov     r2, r0
        jsr     pc, puts
        jsr     pc, blamed
        br      prompt

; The interrupt and quit keys only cut a system call short. A program that the shell starts gets them back.
caught: jsr     pc, listen
        rti
listen: mov     r0, -(sp)
        sys     $SIGNAL
        .word   SIGINT, caught
        sys     $SIGNAL
        .word   SIGQUIT, caught
        mov     (sp)+, r0
        rts     pc

; Runs the tokens at r5 up to the next ; or & and steps over them.
pipeline: mov   r5, r0
1$:     mov     (r0)+, ending
        beq     2$
        cmp     ending, #';
        beq     2$
        cmp     ending, #'&
        bne     1$
2$:     mov     #started, startp
        clr     inpipe
3$:     jsr     pc, gather
        cmp     (r5), #'|
        beq     4$
        tst     inpipe
        bne     5$
        jsr     pc, builtin
        beq     6$
        br      5$
4$:     cmp     startp, #LONGEST*2+started
        bhis    9$
        sys     $PIPE
        bcs     9$
        mov     r0, nextin
        mov     r1, outpipe
5$:     jsr     pc, spawn
        tst     inpipe
        beq     6$
        tst     (r5)+
        br      3$
6$:     tst     (r5)
        beq     7$
        tst     (r5)+
7$:     cmp     ending, #'&
        bne     await
        tst     talking
        beq     8$
        cmp     startp, #started
        beq     8$
        mov     startp, r0
        mov     -(r0), r0
        jsr     pc, putn
        jsr     pc, newline
        jsr     pc, flush
8$:     rts     pc
9$:     mov     inpipe, r0
        jsr     pc, shut
        mov     #nopipe, r0
        jmp     syntax

; Waits for each process in `started`. An interrupt drops the rest of the line, once they have all gone.
await:  clr     r4
        mov     startp, r3
        sub     #started, r3
        asr     r3
        beq     5$
1$:     sys     $WAIT
        bcc     2$
        cmp     r0, #EINTR
        beq     1$
        br      5$
2$:     mov     #started, r2
3$:     cmp     r2, startp
        bhis    1$
        cmp     r0, (r2)+
        bne     3$
        mov     r1, r0
        swab    r0
        movb    r0, status
        bic     #^C177, r1
        beq     4$
        cmp     r1, #13.                ; the reader of its pipe has gone
        beq     4$
        mov     r1, r4
4$:     sob     r3, 1$
5$:     tst     r4
        beq     6$
        cmp     r4, #SIGINT
        beq     7$
        jsr     r5, say
        .asciz  /ended by signal /
        .even
        mov     r4, r0
        jsr     pc, putn
        jsr     pc, newline
        jmp     flush
6$:     rts     pc
7$:     jmp     abandon

; Collects one command from r5 on: its words in `args`, and where its input and output go.
gather: mov     #args, r2
        clr     infile
        clr     outfile
1$:     mov     (r5), r0
        cmp     r0, #200
        blo     2$
        mov     (r5)+, (r2)+
        br      1$
2$:     mov     #infile, r1
        cmp     r0, #'<
        beq     3$
        mov     #outfile, r1
        cmp     r0, #'>
        beq     6$
        cmp     r0, #APPEND
        bne     4$
6$:     mov     r0, outway
3$:     tst     (r5)+
        mov     (r5)+, (r1)
        cmp     (r1), #200
        bhis    1$
        br      7$
4$:     clr     (r2)
        tst     args
        bne     5$
        cmp     r0, #'|
        beq     7$
        tst     inpipe
        bne     7$
5$:     rts     pc
7$:     mov     inpipe, r0
        jsr     pc, shut
        mov     #missing, r0
        jmp     syntax

; Does the command itself if it must, and then sets the Z bit.
builtin: mov    #own, r2
        tst     args
        bne     1$
        tst     outfile
        rts     pc
1$:     mov     (r2)+, r1
        bne     2$
        clz
        rts     pc
2$:     mov     (r2)+, r3
        mov     args, r0
        jsr     pc, compare
        bne     1$
        jsr     pc, (r3)
        sez
        rts     pc

cd:     mov     args+2, r1
        bne     1$
        mov     #root, r1
1$:     jsr     r5, unix
        .word   $CHDIR
        bcc     2$
        jmp     complain
2$:     rts     pc

waitall: sys    $WAIT
        bcc     waitall
        rts     pc

; Starts the command, and leaves in `inpipe` what the next is to read.
spawn:  sys     $FORK
        br      child
        bcc     1$
        mov     args, r1
        jsr     pc, complain
        br      2$
1$:     mov     r0, @startp
        add     #2, startp
2$:     mov     inpipe, r0
        jsr     pc, shut
        mov     outpipe, r0
        jsr     pc, shut
        mov     nextin, inpipe
        clr     nextin
        clr     outpipe
        rts     pc

; Closes r0, unless it is 0.
shut:   tst     r0
        beq     1$
        sys     $CLOSE
1$:     rts     pc

child:  clr     status
        mov     source, r0
        jsr     pc, shut
        mov     nextin, r0
        jsr     pc, shut
        cmp     ending, #'&
        bne     1$
        sys     $SIGNAL
        .word   SIGINT, IGNORE
        sys     $SIGNAL
        .word   SIGQUIT, IGNORE
        mov     inpipe, r0
        bis     infile, r0
        bne     1$
        mov     #null, infile
1$:     clr     r4
        mov     inpipe, r0
        jsr     pc, become
        mov     infile, r1
        beq     2$
        clr     r2
        jsr     r5, unix
        .word   $OPEN
        bcs     6$
        jsr     pc, become
2$:     inc     r4
        mov     outpipe, r0
        jsr     pc, become
        mov     outfile, r1
        beq     4$
        cmp     outway, #APPEND
        bne     3$
        mov     #1, r2
        jsr     r5, unix
        .word   $OPEN
        bcs     3$
        mov     r0, r3
        sys     $SEEK
        .word   0, 2
        mov     r3, r0
        br      7$
3$:     mov     #666, r2
        jsr     r5, unix
        .word   $CREAT
        bcs     6$
7$:     jsr     pc, become
4$:     mov     #args, r2
        tst     (r2)
        beq     5$
        jmp     run
5$:     jmp     finish
6$:     jmp     fail

; Moves open file r0, unless it is 0, to number r4.
become: mov     r0, r3
        beq     1$
        mov     r4, r0
        sys     $CLOSE
        mov     r3, r0
        sys     $DUP
        mov     r3, r0
        sys     $CLOSE
1$:     rts     pc

own:    .word   1$, cd, 2$, cd, 3$, waitall, 4$, finish, 0
1$:     .asciz  /cd/
2$:     .asciz  /chdir/
3$:     .asciz  /wait/
4$:     .asciz  /exit/
root:   .asciz  "/"
null:   .asciz  "/dev/null"
missing: .asciz /a command or a file name is missing/
nopipe: .asciz  /cannot make the pipe/

        .bss
base:   .blkw
talking: .blkw                          ; set if a person is typing
ending: .blkw
infile: .blkw
outfile: .blkw
outway: .blkw
inpipe: .blkw
outpipe: .blkw
nextin: .blkw
startp: .blkw
started: .blkw  LONGEST+1
        .blkw                           ; for `run`
args:   .blkw   TOKENSZ+1
        .text

usage:  .asciz  "sh [FILE [ARGUMENT...]]"
