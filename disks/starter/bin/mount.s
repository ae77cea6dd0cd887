; mount DEVICE DIRECTORY [-r]: puts the file system on a device in the place of a directory.

        .include "../lib/start.s"

main:   jsr     pc, needarg
        mov     r0, r1
        jsr     pc, needarg
        mov     r0, r2
        clr     r3
        jsr     pc, nextarg
        beq     1$
        inc     r3
1$:     jsr     r5, unix
        .word   $MOUNT
        bcc     2$
        jmp     fail
2$:     rts     pc

usage:  .asciz  "mount DEVICE DIRECTORY [-r]"
