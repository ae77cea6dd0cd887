; sync: starts writing every dirty buffer to the disk.

        .include "../lib/start.s"

main:   sys     $SYNC
        rts     pc

usage:  .asciz  "sync"
