; umount DEVICE: undoes a mount.

        .include "../lib/start.s"

main:   jsr     pc, needarg
        mov     r0, r1
        jsr     r5, unix
        .word   $UMOUNT
        bcc     1$
        jmp     fail
1$:     rts     pc

usage:  .asciz  "umount DEVICE"
