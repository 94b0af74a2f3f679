from rtscope.cli.main import main

raise SystemExit(main())
