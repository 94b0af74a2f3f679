from rtscope_desktop.launcher import main

raise SystemExit(main())
