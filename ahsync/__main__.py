from ahsync.cli import main

raise SystemExit(main())
