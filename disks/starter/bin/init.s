; init: opens the console, greets, and starts a shell whenever the last one has ended.

        .include "../lib/start.s"

ECHO = 10
CRMOD = 20

main:   sys     $SIGNAL
        .word   SIGINT, IGNORE
        sys     $SIGNAL
        .word   SIGQUIT, IGNORE
        sys     $OPEN
        .word   console, 2
        sys     $DUP
        sys     $DUP
        clr     r0
        sys     $STTY
        .word   modes
        sys     $OPEN
        .word   motd, 0
        bcs     1$
        mov     r0, r2
        sys     $READ
        .word   outbuf, BSIZE-1
        add     r0, outp
        jsr     pc, flush
        mov     r2, r0
        sys     $CLOSE
1$:     sys     $FORK
        br      3$
        mov     r0, r2
2$:     sys     $WAIT
        bcs     4$
        cmp     r0, r2
        bne     2$
        sys     $SYNC
        jsr     pc, newline
        jsr     pc, flush
        tst     r1
        beq     1$
4$:     mov     #1, r0
        sys     $SLEEP
        br      1$
3$:     sys     $EXEC
        .word   shell, args
        mov     #shell, r1
        jmp     fail

args:   .word   name, 0
; Backspace erases and Ctrl-U kills the line, so that # and @ are plain characters.
modes:  .word   0
        .byte   10, 25
        .word   ECHO!CRMOD
console: .asciz "/dev/tty"
motd:   .asciz  "/etc/motd"
shell:  .ascii  "/bin/"
name:   .asciz  "sh"

usage:  .asciz  "init"
