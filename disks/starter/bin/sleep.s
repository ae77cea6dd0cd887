; sleep SECONDS: waits.

        .include "../lib/start.s"
        .include "../lib/number.s"

main:   jsr     pc, needarg
        jsr     pc, number
        sys     $SLEEP
        rts     pc

usage:  .asciz  "sleep SECONDS"
